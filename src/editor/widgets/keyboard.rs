//! An on-screen keyboard, where a click lower on a key gives a higher velocity. The
//! standalone also plays notes from the computer's keyboard.

use egui::{Align2, Key, Modifiers, Sense, Ui, vec2};

use super::key_layout::{KeyLayout, is_black};
use super::{focus, paint, zone_strip};
use crate::body::note_names::key_name;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::{Articulation, Event, Note};
use crate::panics::Bounded;

/// The computer keys for the semitones from C upwards, laid out as a piano's keys are.
#[rustfmt::skip]
const COMPUTER_KEYS: [Key; 16] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P]
};

const KEY_VELOCITY: f32 = 0.8;

#[derive(Default)]
pub struct Keyboard {
    /// The key that the mouse, or Enter, is holding.
    down: Option<u8>,
    /// The computer's keys that are down, each with the note that it began.
    computer_keys_down: Vec<(Key, u8)>,
    /// How many octaves the computer keys are shifted from middle C.
    octave: i8,
    /// The key that Enter holds, which the arrows move. It starts at middle C.
    chosen: Option<u8>,
}

impl Keyboard {
    /// Holds the key in `press` at its velocity, or no key, and releases the one that was held.
    fn press(&mut self, editor: &EditorContext, press: Option<(u8, f32)>) {
        let key = press.map(|(key, _)| key);
        if key == self.down {
            return;
        }
        let off =
            std::mem::replace(&mut self.down, key).map(|old| Event::NoteOff(Note::on(0, old), 0.0));
        let on = press.map(|(key, velocity)| Event::NoteOn(Note::on(0, key), velocity));
        off.into_iter().chain(on).for_each(|event| editor.shared.live.send_event(event));
    }

    /// Plays notes from the computer's keys while `has_keyboard`, and otherwise releases them all.
    pub fn handle_computer_keys(
        &mut self,
        ctx: &egui::Context,
        editor: &EditorContext,
        has_keyboard: bool,
    ) {
        let send = |event| editor.shared.live.send_event(event);
        ctx.input(|input| {
            // Keys that follow a click within one frame may be meant for a field that it opens.
            let is_click = |event: &&egui::Event| {
                matches!(event, egui::Event::PointerButton { pressed: false, .. })
            };
            for event in input.events.iter().take_while(|event| has_keyboard && !is_click(event)) {
                // The event has the modifiers of its own moment. The frame's may have been let go since.
                let &egui::Event::Key {
                    key,
                    pressed: true,
                    repeat: false,
                    modifiers: Modifiers::NONE,
                    ..
                } = event
                else {
                    continue;
                };
                let shift = i8::from(key == Key::X) - i8::from(key == Key::Z);
                self.octave = (self.octave + shift).bounded(-3, 3);
                let is_down = self.computer_keys_down.iter().any(|(down, _)| *down == key);
                if let Some(step) =
                    COMPUTER_KEYS.iter().position(|&letter| letter == key).filter(|_| !is_down)
                {
                    let note = (60 + 12 * self.octave) as u8 + step as u8;
                    send(Event::NoteOn(Note::on(0, note), KEY_VELOCITY));
                    self.computer_keys_down.push((key, note));
                }
            }
            let is_up = |(key, _): &mut (Key, u8)| !has_keyboard || !input.key_down(*key);
            self.computer_keys_down
                .extract_if(.., is_up)
                .for_each(|(_, note)| send(Event::NoteOff(Note::on(0, note), 0.0)));
        });
    }

    /// Releases every key.
    pub fn release_all(&mut self, editor: &EditorContext) {
        self.press(editor, None);
        self.computer_keys_down.drain(..).for_each(|(_, note)| {
            editor.shared.live.send_event(Event::NoteOff(Note::on(0, note), 0.0))
        });
    }

    /// Shows the keys, and above them the zones of a set.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let (whole, set) = (ui.max_rect(), editor.body_set());
        let is_set = set.as_single().is_none();
        let height = if is_set { zone_strip::HEIGHT } else { 0.0 };
        let (strip, rect) = whole.split_top_bottom_at_y(whole.top() + height);
        let layout = KeyLayout::new(rect, &set);
        let response =
            paint::custom_widget(ui, rect, "Keyboard", egui::Role::Canvas, Sense::click_and_drag());
        let pressed = response.interact_pointer_pos().and_then(|pointer| {
            let key = layout.key_at(pointer)?;
            Some((key, 0.3 + 0.7 * (pointer.y - rect.top()) / layout.shape(key).height()))
        });
        let (moved, (low, high)) =
            (focus::whole_arrows(&response), (*layout.keys.start(), *layout.keys.end()));
        let chosen = self
            .chosen
            .unwrap_or(60)
            .saturating_add_signed((moved.x - 12.0 * moved.y) as i8)
            .bounded(low, high);
        self.chosen = Some(chosen);
        let is_held = focus::is_held(&response);
        self.press(editor, pressed.or(is_held.then_some((chosen, KEY_VELOCITY))));
        if !response.is_pointer_button_down_on() && !is_held {
            self.press(editor, None);
        }
        let zones = is_set.then(|| editor.key_map());
        let (selected, values) = (editor.selected(), editor.values());
        for key in layout.back_to_front() {
            let lit = self.down == Some(key) || editor.snapshot.keys >> key & 1 == 1;
            let plain = if is_black(key) { theme::BACKGROUND } else { theme::OUTLINE };
            let colour = match zones {
                _ if lit => theme::ACCENT,
                _ if key == chosen && focus::is_on(&response) => theme::FOCUS.gamma_multiply(0.7),
                _ if let Some(switch) = Articulation::of_key(key, &values) => {
                    let is_chosen = editor.shared.live.articulation() == switch;
                    plain.lerp_to_gamma(theme::SECONDARY, if is_chosen { 1.0 } else { 0.35 })
                }
                Some(zones) if zones[usize::from(key)] == Some(selected) => {
                    plain.lerp_to_gamma(theme::ACCENT, 0.25)
                }
                _ => plain,
            };
            ui.painter().rect_filled(
                layout.shape(key).shrink2(vec2(1.0, 0.0)),
                egui::CornerRadius { nw: 0, ne: 0, sw: 4, se: 4 },
                colour,
            );
            if key % 12 == 0 {
                paint::text(
                    ui,
                    layout.shape(key).center_bottom() - vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    key_name(key),
                    theme::SMALL_FONT,
                    if lit { theme::BACKGROUND } else { theme::TEXT },
                );
            }
        }
        if let Some(zones) = &zones {
            zone_strip::show(ui, strip, &layout, &set, zones, editor);
        }
        zone_strip::accept_drop(ui, whole, &layout, editor);
    }
}
