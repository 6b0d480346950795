//! The benchmarks, and the STK program that they compare against.

use std::process::Command;

use anyhow::{Context, Result};

use crate::shell;

pub fn run() -> Result<()> {
    let target = shell::target()?;
    std::fs::create_dir_all(&target)?;
    let stk = target.join("stk-bench");
    shell::run(Command::new("c++").args(["-O2", "benches/compare/stk.cpp", "-lstk", "-o"]).arg(&stk))
        .context("the comparison needs a C++ compiler and STK; on Debian: sudo apt-get install g++ libstk-dev")?;
    let bench = |name: &str| {
        let mut command = shell::cargo();
        command
            .args(["bench", "--locked", "--quiet", "--features=bench", "--bench", name])
            .env("RIMSONG_STK", &stk);
        command
    };
    shell::run(&mut bench("instrument"))?;
    println!("\nThe widest instruction set this processor has");
    shell::run(bench("compare").env_remove("RIMSONG_SIMD"))?;
    for set in if cfg!(target_arch = "x86_64") { &["avx2", "baseline"][..] } else { &[] } {
        println!("\nRIMSONG_SIMD={set}");
        shell::run(bench("compare").args(["--", "--brief"]).env("RIMSONG_SIMD", set))?;
    }
    Ok(())
}
