//! The set standing together. A click selects a body and strikes it, and a drag moves it.

use std::sync::Arc;

use egui::{Align2, Key, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::rows::{self, Size};
use crate::body::note_names::{self, key_name, with_cents};
use crate::body::{BodySet, Kind, Member};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::views::body_view::Figure;
use crate::editor::widgets::zone_strip::DraggedBody;
use crate::editor::widgets::{focus, paint};
use crate::instrument::{Event, Param, PointerAction};

/// The room under each body for its key, and for its pitch above that, in points.
const ONE_LINE: Vec2 = vec2(29.0, 17.0);
const TWO_LINES: Vec2 = vec2(48.0, 31.0);
/// More bodies than this would not fit the smallest window with both.
const MOST_WITH_TWO_LINES: usize = 48;

#[derive(Default)]
pub struct SetPicture {
    /// One for each body of the set that was last drawn.
    figures: Vec<Figure>,
    /// That set's common kind.
    common: Option<Kind>,
}

fn nearest_key(member: &Member) -> u8 {
    note_names::key_of(member.pitch()).round() as u8
}

impl SetPicture {
    /// Makes figures for the bodies of `set` that have none yet.
    fn follow(&mut self, set: &BodySet) {
        let (mut old, common) = (std::mem::take(&mut self.figures), set.common_kind());
        if std::mem::replace(&mut self.common, common) != common {
            old.clear();
        }
        // The next figure is usually the next one wanted, and it is cheapest to take from the end.
        old.reverse();
        let figure = |Member { body, .. }: &Member| {
            let known = old.iter().rposition(|figure| Arc::ptr_eq(&figure.body, body));
            known.map_or_else(|| Figure::new(body.clone(), common), |index| old.remove(index))
        };
        self.figures = set.members().iter().map(figure).collect();
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, editor: &mut EditorContext) {
        let (set, values, selected) = (editor.body_set(), editor.values(), editor.selected());
        self.follow(&set);
        // One name serves for both, if every body is on the key of its pitch.
        let is_off_key = |member: &Member| nearest_key(member) != member.key;
        let shows_pitches =
            set.members().len() <= MOST_WITH_TWO_LINES && set.members().iter().any(is_off_key);
        let size = |figure: &Figure| Size {
            radius: 0.5 * figure.body.diameter as f32,
            extent: figure.extent,
            label: if shows_pitches { TWO_LINES } else { ONE_LINE },
        };
        let places =
            rows::arrange(&self.figures.iter().map(size).collect::<Vec<_>>(), rect.shrink(5.0));
        let group = focus::group(ui, rect, "Bodies of the set");
        focus::stepped(&group, selected, places.len())
            .into_iter()
            .for_each(|index| editor.select(index));
        let painter = ui.painter().with_clip_rect(rect.intersect(ui.clip_rect()));
        painter.rect_filled(rect, 6.0, theme::BACKGROUND);
        for (index, (member, place)) in set.members().iter().zip(places).enumerate() {
            let key = key_name(member.key);
            let name = format!("{} on {key}", member.body.name);
            let response = paint::custom_widget(
                ui,
                place.cell,
                &name,
                Role::Button,
                Sense::CLICK | Sense::DRAG,
            );
            if index == selected {
                let outline = Stroke::new(1.0, theme::ACCENT.gamma_multiply(0.6));
                painter.rect(place.cell, 6.0, theme::CARD, outline, StrokeKind::Inside);
            } else if response.contains_pointer() {
                painter.rect_filled(place.cell, 6.0, theme::CARD);
            }
            let motion = editor.snapshot.bodies[index];
            self.figures[index].paint(&painter, place.origin, place.radius, motion, &values);
            let colour = if index == selected { theme::HIGHLIGHT } else { theme::WEAK_TEXT };
            let foot = place.cell.center_bottom() - vec2(0.0, 1.0);
            let line = |foot, words| {
                paint::text(ui, foot, Align2::CENTER_BOTTOM, words, theme::SMALL_FONT, colour)
            };
            if shows_pitches {
                line(line(foot, format!("key {key}")).center_top(), key_name(nearest_key(member)));
            } else {
                line(foot, key);
            }
            if response.clicked() || response.drag_started() {
                editor.select(index);
            }
            if response.clicked() || index == selected && focus::pressed(&group, Key::Enter) {
                let (body, angle) = (index as u8, values[Param::Position] / 360.0);
                editor.shared.live.send_event(Event::Pointer {
                    body,
                    angle,
                    action: PointerAction::Strike,
                });
            }
            response.dnd_set_drag_payload(DraggedBody);
            if response.dnd_release_payload::<DraggedBody>().is_some() {
                editor.move_selected(member.key);
            }
            response.on_hover_ui(|ui| {
                ui.strong(&member.body.name);
                let (pitch, size) = (with_cents(member.pitch()), 1e3 * member.body.diameter);
                ui.label(format!("Its pitch is {pitch}, and its key is {}. It is {size:.0} mm across.", key_name(member.key)));
                ui.weak("Click to strike and select it. Drag it to a key, or onto another body to swap them.");
            });
        }
    }
}
