//! The whole `drm-modes solve` process at its slowest, against `cvt`.

use std::process::{Command, Stdio};

use paneld_panels::Catalog;

use crate::Result;
use crate::report::{self, Samples};
use crate::service::program;

/// Easy and awkward rates, both ends of the bands, and refusals, which search for the nearest.
const REQUESTS: [&str; 9] = [
    "--rate 50",
    "--rate 59.94",
    "--rate 47",
    "--rate 55.5555",
    "--rate 121.7",
    "--rate 24",
    "--rate 1000",
    "--content 23.976",
    "--content 1",
];

fn median(commands: &mut [Command], runs: u32) -> Result<Vec<f64>> {
    let mut samples: Vec<_> = commands.iter().map(|_| Samples::default()).collect();
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let ran = samples.time(|| command.stdout(Stdio::null()).stderr(Stdio::null()).status());
            ran.map_err(|error| {
                format!("cannot run {}: {error}", command.get_program().display())
            })?;
        }
    }
    Ok(samples.iter().map(Samples::median).collect())
}

pub fn worst_case() -> Result {
    let mut cases = Vec::new();
    for model in Catalog::shipped().models() {
        for request in REQUESTS {
            cases.extend(["", " --fixed-clock"].map(|option| format!("{model} {request}{option}")));
        }
    }
    let solve = |case: &String| {
        let mut command = Command::new(program("drm-modes")?);
        command.arg("solve").args(case.split(' '));
        Result::Ok(command)
    };
    let times = median(&mut cases.iter().map(solve).collect::<Result<Vec<_>>>()?, 11)?;
    let (slowest, _) =
        cases.iter().zip(times).max_by(|a, b| a.1.total_cmp(&b.1)).ok_or("no cases")?;
    let mut cvt = Command::new("cvt");
    cvt.args(["3840", "2160", "60"]);
    let times = median(&mut [solve(slowest)?, cvt], 201)?;
    let what = format!("`drm-modes solve`, the slowest of {} (`{slowest}`)", cases.len());
    report::ratio(&what, times[0], times[1], 2.0);
    Ok(())
}
