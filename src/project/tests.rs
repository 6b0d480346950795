//! Edits and saved projects, with no host or window.

use std::sync::Arc;

use super::*;
use crate::body::{BodySet, Member, Trim, Wall};
use crate::instrument::{Keys, Param, Patch, Position};

fn with_list(names: &[&str]) -> Project {
    let mut project = Project::default();
    for (index, name) in names.iter().enumerate() {
        project.put_program(index, Patch::named(name).unwrap()).unwrap();
    }
    project
}

fn reopened(project: &Project) -> Project {
    state::read(&state::write(project, None).unwrap(), &Project::default()).unwrap().project
}

#[test]
fn fuzzed_states_are_refused_or_come_back_whole() {
    let samples = [
        include_str!("../../tests/fixtures/state-1.json"),
        include_str!("../../tests/fixtures/state-4.json"),
    ];
    crate::files::fuzz::text(&samples, |text| {
        let project = state::read(text.as_bytes(), &Project::default()).ok()?.project;
        let saved = state::write(&project, None).unwrap();
        assert_eq!(state::write(&reopened(&project), None).unwrap(), saved);
        assert!(
            Param::ALL
                .iter()
                .all(|&param| param.clamp(project.values()[param]) == project.values()[param])
        );
        Some(())
    });
}

#[test]
fn the_position_follows_its_sound_through_edits_to_the_list() {
    let mut project = with_list(&["Init", "Carillon", "Handbell", "Insects"]);
    project.choose_program(1);
    project.swap_programs(1);
    assert_eq!(project.position(), Position::On(2));
    project.remove_program(0);
    assert_eq!(project.position(), Position::On(1));
    project.remove_program(1);
    assert_eq!(
        (project.position(), project.program_after_step(true)),
        (Position::After(0), Some(1))
    );
    assert_eq!(reopened(&project), project);
}

#[test]
fn equal_sets_are_one_allocation_and_sets_that_differ_in_a_trim_share_their_bodies() {
    let mut project = Project::from(Patch::named("Westerkerk Carillon").unwrap());
    let one = state::write(&project, None).unwrap().len();
    for index in 0..16 {
        project.set_trim(0, Trim { level: -f64::from(index / 2), ..Trim::default() });
        project.store_program(index as usize).unwrap();
    }
    project.load_preset(&Patch::default());
    assert!(state::write(&project, None).unwrap().len() < 2 * one);
    let project = reopened(&project);
    let members = |index: usize| project.set_list()[index].sound().unwrap().set.members();
    assert!(std::ptr::eq(members(2), members(3)) && members(3) != members(4));
    assert!(Arc::ptr_eq(&members(3)[9].body, &members(4)[9].body));
}

#[test]
fn a_set_with_too_many_numbers_for_a_file_is_saved_in_a_project_and_refused_as_a_file() {
    let mut body = crate::Body::factory()[0].clone();
    body.modes = vec![body.modes[0].clone(); 64];
    let wall = Wall { radial: vec![1.0; 257], tangential: vec![1.0; 257] };
    body.modes.iter_mut().for_each(|mode| mode.wall = Some(wall.clone()));
    let members = (0..60).map(|key| Member::new(body.clone(), key)).collect();
    let mut project = Project::default();
    project.load_set(BodySet::new("Dense".into(), members).unwrap());
    assert!(reopened(&project) == project);
    for text in [project.set().file_text(), project.sound().file_text()] {
        assert!(text.err().unwrap().to_string().contains("could not be opened again"));
    }
}

#[test]
fn a_damaged_body_costs_only_its_own_sounds_and_is_saved_as_it_came() {
    let saved = state::write(&with_list(&["Init", "Handbell", "Init"]), None).unwrap();
    let saved = String::from_utf8(saved).unwrap();
    let bodies = saved.find("\"sets\":").unwrap();
    let damaged = [&saved[..bodies], &saved[bodies..].replacen("diameter", "diamter", 1)].concat();
    let project = state::read(damaged.as_bytes(), &Project::default()).unwrap().project;
    let problem = project.unread_programs().unwrap();
    assert!(problem.contains("sound 2 `Handbell`: in its body on key 60, line 3"), "{problem}");
    assert_eq!(project.set_list().iter().filter_map(Program::sound).count(), 2);
    assert_eq!(state::write(&project, None).unwrap(), damaged.as_bytes());
}

#[test]
fn a_set_that_is_loaded_leaves_keys_and_clears_the_players_list() {
    let mut project = Project::from(Patch::named("Wind Bells").unwrap());
    project.load_set(BodySet::named("Bowl 3").unwrap());
    assert!(!project.sound().player_keys.is_empty());
    project.load_set(BodySet::named("Gathered Bowls").unwrap());
    assert!(project.sound().player_keys.is_empty() && project.values().is(Keys::Chromatic));
}
