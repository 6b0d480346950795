//! `rimsong presets`

use serde_json::json;

use super::terminal;
use crate::body::{Body, BodySet, note_names};
use crate::files::{Result, counted};
use crate::instrument::Patch;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (presets, bodies) = (Patch::factory().iter(), Body::factory().iter());
    let sets = BodySet::factory().iter().filter(|set| set.as_single().is_none());
    if args.json {
        let presets = presets.map(|patch| {
            json!({
                "name": patch.name,
                "category": patch.category,
                "featured": patch.is_featured(),
                "description": patch.description,
                "body": patch.set.name(),
            })
        });
        let bodies = bodies.map(
            |body| json!({"name": body.name, "diameter": body.diameter, "pairs": body.modes.len()}),
        );
        let sets = sets.map(|set| json!({"name": set.name(), "bodies": set.members().len()}));
        return terminal::print_json(
            &json!({"presets": presets.collect::<Vec<_>>(), "bodies": bodies.collect::<Vec<_>>(), "sets": sets.collect::<Vec<_>>()}),
        );
    }
    let mut text = String::from("Presets\n");
    for patch in presets {
        text += &format!("  {:<24}{:<12}{}\n", patch.name, patch.category, patch.description);
    }
    text += "\nBodies\n";
    for body in bodies {
        let pitch = body.pitch();
        text += &format!(
            "  {:<24}{pitch:>6.1} Hz, {:.0} mm, {}\n",
            body.name,
            1e3 * body.diameter,
            counted(body.modes.len(), "pair", "pairs")
        );
    }
    text += "\nSets\n";
    for set in sets {
        let members = set.members();
        let [low, high] = [0, members.len() - 1].map(|at| note_names::key_name(members[at].key));
        let count = counted(members.len(), "body", "bodies");
        text += &format!("  {:<24}{count}, {low} to {high}\n", set.name());
    }
    terminal::print(&text)
}
