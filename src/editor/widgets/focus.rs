//! Working the editor from the computer's keyboard: where the focus is, how it shows, and which keys it takes.
//!
//! egui moves the focus on Tab. This adds the arrows for controls, and brings the focus back when a menu, a
//! prompt or a text field closes. In a host, keys are taken only from a Tab until Escape, a click or a key
//! that is of no use here, and never the space bar.

use egui::{
    Context, Event, FocusDirection, Id, Key, Modifiers, Order, Popup, Rect, Response, Role, Sense,
    Stroke, StrokeKind, Ui, Vec2, vec2,
};

use super::{field, paint};
use crate::editor::theme;

/// The share of a step that an arrow makes with Shift.
const FINE: f32 = 0.1;
/// What closes on a key has gone, and the focus has come back, within this many frames.
const SETTLING_FRAMES: u8 = 6;
const MOST_VISITED: usize = 256;

#[derive(Clone, Default)]
struct State {
    is_hosted: bool,
    /// Whether the user has pressed Tab, and has not left since.
    is_navigating: bool,
    /// The controls of the main window that have had the focus or been clicked, the latest last.
    visited: Vec<Id>,
    /// Whether the latest of them has only been clicked, so that the next Tab goes to it.
    is_clicked: bool,
    /// Whether the last frame ended with the focus on one of them, and no menu open.
    is_on_control: bool,
    /// Presses of the space bar that are still to be passed on to the host.
    spaces: usize,
    frames_to_settle: u8,
}

impl State {
    fn visit(&mut self, id: Id) {
        self.visited.retain(|&other| other != id);
        self.visited.drain(..self.visited.len().saturating_sub(MOST_VISITED));
        self.visited.push(id);
    }

    /// Gives the focus to the latest visited control that is still shown. Returns whether there was one.
    fn go_back(&self, ctx: &Context) -> bool {
        let is_usable = |&&id: &&Id| {
            ctx.read_response(id).is_some_and(|shown| shown.enabled() && shown.sense.is_focusable())
        };
        let found = self.visited.iter().rfind(is_usable);
        found.inspect(|&&id| ctx.memory_mut(|memory| memory.request_focus(id))).is_some()
    }
}

fn state(ctx: &Context) -> State {
    ctx.data(|data| data.get_temp(Id::unique("focus"))).unwrap_or_default()
}

fn store(ctx: &Context, state: State) {
    ctx.data_mut(|data| data.insert_temp(Id::unique("focus"), state));
}

fn pressed_keys(ctx: &Context) -> Vec<(Key, Modifiers)> {
    let pressed = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } => Some((key, modifiers)),
        _ => None,
    };
    ctx.input(|input| input.events.iter().filter_map(pressed).collect())
}

fn direction(key: Key) -> Option<Vec2> {
    Some(match key {
        Key::ArrowLeft => vec2(-1.0, 0.0),
        Key::ArrowRight => vec2(1.0, 0.0),
        Key::ArrowUp => vec2(0.0, -1.0),
        Key::ArrowDown => vec2(0.0, 1.0),
        _ => return None,
    })
}

fn drop_focus(ctx: &Context) {
    ctx.memory_mut(|memory| memory.focused().into_iter().for_each(|id| memory.surrender_focus(id)));
}

/// Whether a text field or a prompt needs every key.
pub fn is_typing(ctx: &Context) -> bool {
    ctx.text_edit_focused()
        || field::is_opening(ctx)
        || ctx.memory(|memory| memory.top_modal_layer().is_some())
}

pub fn is_navigating(ctx: &Context) -> bool {
    state(ctx).is_navigating
}

/// Stops taking keys, until the next Tab.
pub fn leave(ctx: &Context) {
    drop_focus(ctx);
    store(ctx, State { is_navigating: false, is_clicked: true, ..state(ctx) });
}

/// Returns and clears the count of presses of the space bar that belong to the host.
pub fn take_spaces(ctx: &Context) -> usize {
    let old = state(ctx);
    store(ctx, State { spaces: 0, ..old.clone() });
    old.spaces
}

/// Call this before any widget is shown.
pub fn begin_frame(ctx: &Context, is_hosted: bool) {
    let mut state = State { is_hosted, ..state(ctx) };
    let (is_typing, mut leaves) = (is_typing(ctx), false);
    if ctx.input(|input| input.pointer.any_pressed()) {
        (state.is_navigating, state.is_clicked) = (false, false);
    }
    for (key, modifiers) in pressed_keys(ctx) {
        state.frames_to_settle = SETTLING_FRAMES;
        match key {
            Key::Tab if modifiers.is_none() || modifiers.shift_only() => {
                let has_focus = ctx.memory(|memory| memory.focused().is_some());
                if std::mem::take(&mut state.is_clicked) && !has_focus && state.go_back(ctx) {
                    ctx.memory_mut(|memory| memory.move_focus(FocusDirection::None));
                }
                state.is_navigating = true;
            }
            Key::Escape => leaves |= state.is_on_control,
            _ if is_typing => {}
            _ if let Some(towards) = direction(key) => {
                if Popup::is_any_open(ctx) {
                    let step = if towards.x + towards.y > 0.0 {
                        FocusDirection::Next
                    } else {
                        FocusDirection::Previous
                    };
                    ctx.input_mut(|input| input.consume_key(modifiers, key));
                    ctx.memory_mut(|memory| memory.move_focus(step));
                }
            }
            Key::Space if is_hosted => {
                ctx.input_mut(|input| input.consume_key(modifiers, key));
                state.spaces += usize::from(state.is_navigating);
            }
            Key::Enter | Key::Home | Key::End | Key::Delete | Key::Backspace => {}
            _ => leaves |= is_hosted && state.is_navigating,
        }
    }
    store(ctx, state);
    if leaves {
        leave(ctx);
    }
}

/// Call this once every widget has been shown. It draws the focus.
pub fn end_frame(ctx: &Context) {
    let mut state = state(ctx);
    let focused = ctx.memory(|memory| memory.focused()).and_then(|id| ctx.read_response(id));
    let (is_typing, has_menu) = (is_typing(ctx), Popup::is_any_open(ctx));
    let pressed = |key| ctx.input(|input| input.key_pressed(key));
    state.is_on_control = false;
    match &focused {
        _ if is_typing => {}
        Some(item) if item.layer_id.order == Order::Foreground && pressed(Key::Enter) => {
            // egui closes a menu only for a click of the mouse.
            Popup::close_all(ctx);
            state.go_back(ctx);
        }
        Some(item) if item.layer_id.order == Order::Foreground => {}
        Some(control) => {
            if has_menu && state.is_navigating && state.visited.last() != Some(&control.id) {
                Popup::close_all(ctx);
            }
            state.is_on_control = !has_menu;
            state.visit(control.id);
        }
        None if state.is_navigating && !pressed(Key::Tab) => _ = state.go_back(ctx),
        None => {}
    }
    if let Some(focused) = focused.filter(|focused| focused.interact_rect.is_positive()) {
        let (painter, ring) = (ctx.layer_painter(focused.layer_id), Stroke::new(2.0, theme::FOCUS));
        if state.is_navigating || !ctx.text_edit_focused() {
            painter.rect_stroke(focused.interact_rect, 6.0, ring, StrokeKind::Outside);
        }
    }
    if state.frames_to_settle > 0 {
        state.frames_to_settle -= 1;
        ctx.request_repaint();
    }
    store(ctx, state);
}

/// Makes the keyboard go on from `control` once it has been pressed. In a host that waits for a Tab, since a click
/// must not take the host's keys away.
pub fn follow_click(control: &Response) {
    if control.is_pointer_button_down_on() || control.clicked_by(egui::PointerButton::Primary) {
        let mut state = state(&control.ctx);
        state.visit(control.id);
        state.is_clicked = state.is_hosted;
        if !state.is_hosted {
            control.request_focus();
        }
        store(&control.ctx, state);
    }
}

/// Unlike `Response::has_focus`, this holds while the window itself is still getting the focus from its host.
pub fn is_on(control: &Response) -> bool {
    control.ctx.memory(|memory| memory.has_focus(control.id))
}

/// Whether `key` has been pressed with no modifier while `control` has the focus.
pub fn pressed(control: &Response, key: Key) -> bool {
    is_on(control) && pressed_keys(&control.ctx).contains(&(key, Modifiers::NONE))
}

/// Whether Enter is being held on `control`, or has been tapped within this frame.
pub fn is_held(control: &Response) -> bool {
    pressed(control, Key::Enter)
        || is_on(control) && control.ctx.input(|input| input.key_down(Key::Enter))
}

/// Each arrow that has been pressed on `control`, as a direction on the screen, and whether it was with Shift.
fn arrow_presses(control: &Response) -> Vec<(Vec2, bool)> {
    let keys = if is_on(control) { pressed_keys(&control.ctx) } else { Vec::new() };
    let arrows: Vec<_> =
        keys.into_iter().filter_map(|(key, with)| Some((direction(key)?, with.shift))).collect();
    if !arrows.is_empty() {
        // Otherwise egui would move the focus that way.
        control.ctx.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
    arrows
}

/// How many steps right and down the arrows have moved `control`.
pub fn arrows(control: &Response) -> Vec2 {
    let step = |(towards, is_fine)| towards * if is_fine { FINE } else { 1.0 };
    arrow_presses(control).into_iter().map(step).fold(Vec2::ZERO, |sum, step| sum + step)
}

/// The same in whole steps, with or without Shift.
pub fn whole_arrows(control: &Response) -> Vec2 {
    arrow_presses(control).into_iter().fold(Vec2::ZERO, |sum, (step, _)| sum + step)
}

/// The place in a list of `count` to which the arrows on `control` go from `place`, if it is another. Right and down go on.
pub fn stepped(control: &Response, place: usize, count: usize) -> Option<usize> {
    let moved = whole_arrows(control);
    let to = place.saturating_add_signed((moved.x + moved.y) as isize).min(count.saturating_sub(1));
    (moved != Vec2::ZERO && to != place).then_some(to)
}

/// Makes `rect` one stop for Tab, for a row of buttons that have none of their own.
pub fn group(ui: &Ui, rect: Rect, name: &str) -> Response {
    paint::custom_widget(ui, rect, name, Role::Group, Sense::FOCUSABLE)
}

/// Scrolls to the widget that has just got the focus, if it is in `ui`. Call it last in a scroll area.
pub fn reveal(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let is_here = |focused: &Response| {
        focused.layer_id == ui.layer_id()
            && !focused.interact_rect.contains_rect(focused.rect)
            && ui.min_rect().contains(focused.rect.center())
    };
    if let Some(focused) =
        focused.filter(|focused| state(ui.ctx()).frames_to_settle > 0 && is_here(focused))
    {
        ui.scroll_to_rect(focused.rect, None);
    }
}
