//! The Player's page, and what the editor shows of its gestures.

use super::harness::TestGui;
use crate::instrument::Param;
use crate::project::Side;

fn keys(gui: &TestGui) -> String {
    gui.project().sound().player_keys.to_string()
}

#[test]
fn the_player_plays_the_typed_keys_shows_its_stick_and_stops_at_panic() {
    let mut gui = TestGui::new();
    gui.page("Let it play");
    gui.type_in("Player keys", "g3, 64");
    assert_eq!(keys(&gui), "G3 E4");
    gui.type_in("Player keys", " H4");
    assert!(keys(&gui) == "G3 E4" && gui.shows("H4 is no key"));

    gui.set(&[(Param::Rubs, 100.0), (Param::Player, 1.0)]);
    gui.run_until(|gui| gui.shared.live.snapshot().player_sticks[0].is_some());
    let lit = gui.shared.live.snapshot().keys;
    assert!(lit == 1 << 55 || lit == 1 << 64, "{lit:b}");
    gui.click("Panic");
    gui.frames(30);
    assert!(!gui.instrument.is_sounding() && gui.value(Param::Player) == 0.0);

    let editor = &mut gui.harness.state_mut().app.as_mut().unwrap().editor;
    editor.undo_or_redo(Side::Before);
    assert_eq!(keys(&gui), "");
}
