//! `rimsong parameters`, which is also the table in docs/parameters.md.

use super::terminal;
use crate::files::Result;
use crate::instrument::Param;

pub(super) fn run() -> Result<()> {
    let mut text =
        String::from("| id | name | range | default | what it does |\n|---|---|---|---|---|\n");
    for param in Param::ALL {
        let spec = param.spec();
        text += &format!(
            "| `{}` | {} | {} | {} | {} |\n",
            spec.id,
            spec.name,
            spec.range,
            spec.range.show(spec.default),
            spec.help
        );
    }
    terminal::print(&text)
}
