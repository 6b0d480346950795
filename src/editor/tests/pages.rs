//! The pages of knobs.

use egui::Rect;
use egui_kittest::kittest::Queryable;

use super::harness::TestGui;
use crate::editor::views::pages::{ADVANCED, PAGES};
use crate::instrument::{Param, Patch};

/// The parameters that have a control now, each with its place.
fn shown(gui: &TestGui) -> Vec<(Param, Rect)> {
    let place = |&param: &Param| {
        let labels =
            ["", " choices", ": menu"].map(|ending| format!("{}{ending}", param.spec().name));
        let roles = [egui::Role::Slider, egui::Role::Group, egui::Role::ComboBox];
        let control = roles
            .into_iter()
            .zip(&labels)
            .find_map(|(role, label)| gui.harness.query_by_role_and_label(role, label));
        Some((param, control?.rect()))
    };
    Param::ALL.iter().filter_map(place).collect()
}

/// Opens every page of the smallest window, and returns the parameters that are on none.
fn missing(gui: &mut TestGui) -> Vec<Param> {
    let mut missing = Param::ALL.to_vec();
    for page in PAGES.map(|(_, name)| name).into_iter().chain(ADVANCED.map(|(name, _)| name)) {
        gui.page(page);
        let controls = shown(gui);
        for (index, &(param, rect)) in controls.iter().enumerate() {
            assert!(gui.harness.ctx.content_rect().contains_rect(rect), "{param:?}");
            assert!(
                controls[..index].iter().all(|(_, other)| !other.shrink(0.5).intersects(rect)),
                "{param:?}"
            );
            missing.retain(|&other| other != param);
        }
        assert!(gui.shows("Output Gain value") && gui.shows("Drone value"));
    }
    missing
}

#[test]
fn it_opens_on_the_controls_that_make_a_sound() {
    use Param::*;
    let first: Vec<_> = shown(&TestGui::new()).into_iter().map(|(param, _)| param).collect();
    assert!(
        [Mallet, Stick, Hardness, Decay, Brightness, Water, Room]
            .iter()
            .all(|param| first.contains(param))
    );
    assert!(first.len() <= 5 + 12, "{first:?}");
}

#[test]
fn every_parameter_has_a_control_but_those_of_old_sounds_only_in_those() {
    let mut gui = TestGui::new();
    assert_eq!(missing(&mut gui), [Param::WheelSpeed, Param::Sustain, Param::Wheel]);
    assert!(gui.shows("Headroom: off") && !gui.shows("Headroom: level"));
    let old = Patch::parse("format = 2\nname = 'Old'\nbody = 'Bowl 2'").unwrap();
    gui.shared.edit(|project| project.load_preset(&old));
    assert_eq!(missing(&mut gui), []);
    gui.click("Headroom: voices");
    assert!(gui.shows("Headroom: level"));
}

#[test]
fn an_old_choice_that_the_host_has_made_is_shown() {
    let mut gui = TestGui::new();
    gui.set(&[(Param::Wheel, 1.0), (Param::Headroom, 1.0)]);
    assert_eq!(missing(&mut gui), [Param::Sustain]);
    assert!(gui.shows("Headroom: level"));
}
