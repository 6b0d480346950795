//! Checks that a program or library needs nothing which the oldest systems lack.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use goblin::Object;
use goblin::mach::Mach;
use goblin::mach::load_command::CommandVariant;

use crate::target::System;
use crate::windows_versions;

/// What every Linux has. X11 and OpenGL are not linked, but loaded as the editor opens.
const ON_LINUX: [&str; 7] = [
    "libc.so.6",
    "libdl.so.2",
    "libgcc_s.so.1",
    "libm.so.6",
    "libpthread.so.0",
    "ld-linux-aarch64.so.1",
    "ld-linux-x86-64.so.2",
];
/// Parts of Windows 10. The runtimes of Visual C++ and of MinGW are not among them.
const ON_WINDOWS: &str = "advapi32 avrt bcrypt bcryptprimitives combase comctl32 comdlg32 dwmapi gdi32 \
    imm32 kernel32 mmdevapi msvcrt ntdll ole32 oleaut32 opengl32 propsys rpcrt4 shcore shell32 shlwapi \
    ucrtbase user32 userenv uxtheme winmm ws2_32";

struct Needs {
    libraries: Vec<String>,
    /// The version of glibc, macOS or Windows.
    version: Vec<u32>,
    /// The function that needs this version, if one is known to.
    function: Option<&'static str>,
}

/// The numbers of a version, less its trailing zeros, so that two compare in order.
fn numbers(version: &str) -> Result<Vec<u32>> {
    let parts = version.trim_end_matches(".0").split('.').map(str::parse);
    parts.collect::<Result<_, _>>().with_context(|| format!("{version} is not a version"))
}

fn needs(file: &[u8]) -> Result<Needs> {
    let mut function = None;
    let (libraries, version) = match Object::parse(file)? {
        Object::Elf(elf) => {
            let mut newest = Vec::new();
            for library in elf.verneed.iter().flat_map(|section| section.iter()) {
                for needed in library.iter() {
                    let name = elf.dynstrtab.get_at(needed.vna_name).unwrap_or_default();
                    if let Some(version) = name.strip_prefix("GLIBC_") {
                        newest = newest.max(numbers(version)?);
                    }
                }
            }
            (elf.libraries, newest)
        }
        Object::PE(pe) => {
            let header = pe.header.optional_header.context("it has no header")?.windows_fields;
            let (major, minor) = (header.major_subsystem_version, header.minor_subsystem_version);
            let mut version = numbers(&format!("{major}.{minor}"))?;
            let functions: Vec<_> = pe.imports.iter().map(|import| &*import.name).collect();
            if let Some((name, since)) = windows_versions::newest(&functions) {
                (function, version) = (Some(name), version.max(numbers(since)?));
            }
            (pe.libraries, version)
        }
        Object::Mach(Mach::Binary(mach)) => {
            let packed = mach.load_commands.iter().find_map(|load| match load.command {
                CommandVariant::BuildVersion(build) => Some(build.minos),
                CommandVariant::VersionMinMacosx(least) => Some(least.version),
                _ => None,
            });
            let packed = packed.context("it names no oldest macOS")?;
            // The first library in the list is the file itself.
            let libraries = mach.libs.into_iter().skip(1).collect();
            (libraries, numbers(&format!("{}.{}", packed >> 16, packed >> 8 & 0xff))?)
        }
        _ => bail!("it is not a program or a library"),
    };
    Ok(Needs { libraries: libraries.into_iter().map(String::from).collect(), version, function })
}

fn comes_with(system: System, library: &str) -> bool {
    match system {
        System::Linux => ON_LINUX.contains(&library),
        System::MacOs => ["/usr/lib/", "/System/Library/"].iter().any(|at| library.starts_with(at)),
        System::Windows => {
            let name = library.to_lowercase();
            name.starts_with("api-ms-win-")
                || ON_WINDOWS.split_whitespace().any(|one| name.strip_suffix(".dll") == Some(one))
        }
    }
}

fn judge(needs: &Needs, system: System, oldest: &str) -> Result<()> {
    let lacking: Vec<_> =
        needs.libraries.iter().filter(|library| !comes_with(system, library)).cloned().collect();
    ensure!(lacking.is_empty(), "it needs {}, which users may lack", lacking.join(" and "));
    let version: Vec<_> = needs.version.iter().map(u32::to_string).collect();
    let remedy = match needs.function {
        Some(function) => format!("find the crate that calls {function}"),
        None => "build it on an older system".into(),
    };
    ensure!(
        needs.version <= numbers(oldest)?,
        "it needs version {} of {}, and bundler.toml promises {oldest}; {remedy}",
        version.join("."),
        if system == System::Linux { "glibc" } else { system.name() },
    );
    Ok(())
}

pub fn check(path: &Path, system: System, oldest: &str) -> Result<()> {
    let check = || judge(&needs(&fs::read(path)?)?, system, oldest);
    check().with_context(|| format!("{} would not load everywhere", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_system_or_a_library_that_users_lack_is_refused() {
        for (system, library, version, oldest, cause) in [
            (System::Linux, "libc.so.6", "2.4", "2.35", ""),
            (System::Linux, "libc.so.6", "2.39", "2.35", "version 2.39 of glibc"),
            (System::Linux, "libasound.so.2", "2.34", "2.35", "libasound.so.2"),
            (System::Windows, "KERNEL32.dll", "10.0", "10", ""),
            (System::Windows, "KERNEL32.dll", "6.0", "10.1607", ""),
            (System::Windows, "user32.dll", "10.1703", "10.1607", "version 10.1703"),
            (System::Windows, "VCRUNTIME140.dll", "6.0", "10.0", "VCRUNTIME140.dll"),
            (System::Windows, "libwinpthread-1.dll", "6.0", "10.0", "libwinpthread-1.dll"),
            (System::MacOs, "/usr/lib/libSystem.B.dylib", "11.0", "11.0", ""),
            (System::MacOs, "/usr/lib/libSystem.B.dylib", "14.0", "11.0", "version 14"),
            (System::MacOs, "/opt/homebrew/lib/libjack.dylib", "11.0", "11.0", "libjack"),
        ] {
            let needs = Needs {
                libraries: vec![library.into()],
                version: numbers(version).unwrap(),
                function: None,
            };
            let error = judge(&needs, system, oldest).err().map(|error| error.to_string());
            assert_eq!(error.is_some(), !cause.is_empty(), "{library} {version}");
            assert!(error.unwrap_or_default().contains(cause));
        }
    }

    #[test]
    fn a_function_that_is_too_new_is_named() {
        let function = Some("GetSystemDpiForProcess");
        let needs = Needs { libraries: Vec::new(), version: vec![10, 1803], function };
        let error = judge(&needs, System::Windows, "10.1607").unwrap_err();
        assert!(error.to_string().ends_with("calls GetSystemDpiForProcess"), "{error}");
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn a_real_programs_glibc_is_found() {
        let own = std::env::current_exe().unwrap();
        check(&own, System::Linux, "3").unwrap();
        let error = check(&own, System::Linux, "2.5").unwrap_err();
        assert!(format!("{error:#}").contains("of glibc"));
    }
}
