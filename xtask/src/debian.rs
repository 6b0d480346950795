//! Installing Debian's packages.

use std::process::Command;

use anyhow::Result;

use crate::shell;

/// Installs whichever of `packages` are missing. Without Debian's package manager it does nothing, and
/// the step that needs a missing program names it.
pub fn install(packages: &[&str]) -> Result<()> {
    if packages.is_empty()
        || !shell::works(Command::new("apt-get").arg("--version"))
        || shell::works(Command::new("dpkg").arg("--status").args(packages))
    {
        return Ok(());
    }
    let is_root = shell::output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]);
        command
    };
    shell::run(apt().arg("update"))?;
    shell::run(apt().args(["install", "--no-install-recommends", "--no-remove"]).args(packages))
}
