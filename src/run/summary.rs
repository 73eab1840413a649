//! `summary.json`, and the same in a few lines for the log.

use serde_json::{Value, json};

use super::folder::{self, Folder};
use super::{Ending, Run};
use crate::error::Result;
use crate::formats::{draft, limits};

pub struct Summary(Value);

impl Run<'_> {
    pub(super) fn write_summary(&mut self, Summary(summary): &Summary) -> Result<()> {
        self.at_desk(|desk| {
            draft::write(&desk.folder.file(folder::SUMMARY), |sink| writeln!(sink, "{summary:#}"))
        })
    }

    /// With no `ending`, the run is still going. Collective.
    pub(super) fn summary(&mut self, ending: Option<&Ending>) -> Summary {
        let (walls, by_boundary) = (self.steady.wall_loads(), self.steady.boundary_loads());
        let peak_memory: u64 = self.ranks.share(limits::peak_memory()).iter().sum();
        let traffic = self.ranks.share(self.ranks.traffic());
        let (control, physics) = (self.steady.control(), &self.steady.setup().physics);
        let partition = &self.steady.user_domain().partition;
        let names = physics.boundaries.iter().map(|boundary| &boundary.name);
        let boundaries: Value =
            names.zip(by_boundary).map(|(name, loads)| (name, json!(loads))).collect();
        let stream = &physics.free_stream;
        let mut summary = json!({
            "title": self.case.title,
            "status": ending.map_or("running", Ending::status),
            "reason": ending.map(Ending::reason),
            "iterations": control.iteration,
            "residual": self.steady.residual(),
            "residual_drop": self.steady.residual_drop(),
            "cl": walls.cl,
            "cd": walls.cd,
            "cm": walls.cm,
            "cd_pressure": walls.cd_pressure,
            "cd_friction": walls.cd_friction,
            "cells": partition.cell_count(),
            "ranks": self.ranks.count(),
            "pieces": partition.pieces,
            "simd": self.simd.name(),
            "seconds": self.times.earlier_jobs + self.options.seconds(),
            "setup_seconds": self.times.setup,
            "peak_memory_bytes": peak_memory,
            "work": control.work,
            "residual_evaluations": self.steady.residual_cost().0,
            "residual_seconds": self.steady.residual_cost().1,
            "traffic": traffic.iter().max_by_key(|traffic| traffic.message_bytes),
            "linear_iterations": control.linear_iterations,
            "rejected_steps": control.rejected_steps,
            "first_order_cells": control.first_order_cells,
            "reference": physics.reference,
            "free_stream": {
                "mach": physics.mach(),
                "density": stream.density,
                "velocity": stream.velocity,
                "pressure": stream.pressure,
                "temperature": crate::case::temperature(&physics.gas, stream),
            },
            "boundaries": boundaries,
            "version": env!("CARGO_PKG_VERSION"),
        });
        let verdicts = self.case.expect.iter().map(|(key, expected)| {
            let (mut verdict, result) = (json!(expected), summary[key].as_f64());
            let agrees =
                result.is_some_and(|result| (result - expected.value).abs() <= expected.within.0);
            (verdict["result"], verdict["agrees"]) = (json!(result), json!(agrees));
            (key, verdict)
        });
        summary["expect"] = verdicts.collect();
        Summary(summary)
    }
}

impl Summary {
    pub fn lines(&self) -> Vec<String> {
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let [status, reason] =
            ["status", "reason"].map(|key| self.0[key].as_str().unwrap_or_default());
        let [iterations, seconds, drop, cl, cd, cm] =
            ["iterations", "seconds", "residual_drop", "cl", "cd", "cm"]
                .map(|key| number(&self.0[key]));
        let mut lines = vec![
            format!("{status} after {iterations} iterations and {seconds:.2} s: {reason}"),
            format!("residual drop {drop:.2}, cl {cl:.7}, cd {cd:.7}, cm {cm:.7}"),
        ];
        for (key, verdict) in self.0["expect"].as_object().into_iter().flatten() {
            let [result, value, within] =
                ["result", "value", "within"].map(|key| number(&verdict[key]));
            let word = if verdict["agrees"] == true { "agrees with" } else { "differs from" };
            let source =
                verdict["source"].as_str().map_or(String::new(), |text| format!(" ({text})"));
            lines.push(format!("{key} {} {word} {value} +- {within}{source}", result as f32));
        }
        lines
    }
}

/// Whether the folder's summary is of a run that ended in this way at this iteration.
pub fn tells_of(folder: &Folder, ending: &Ending, iteration: usize) -> bool {
    let text = std::fs::read(folder.file(folder::SUMMARY)).unwrap_or_default();
    let summary: Value = serde_json::from_slice(&text).unwrap_or_default();
    summary["status"] == ending.status() && summary["iterations"] == iteration
}
