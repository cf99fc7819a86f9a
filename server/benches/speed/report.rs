//! Prints the measurements as a Markdown table, and fails if one is over its bound.

use std::time::Duration;

use crate::percentile;

pub struct Report {
    /// G: gcc's time on the C twin of the 100,000-line program.
    gcc: Duration,
    missed: Vec<String>,
}

impl Report {
    pub fn new(gcc: Duration) -> Report {
        println!("G = {:.0} ms\n", milliseconds(gcc));
        println!("| Measure | Median | 95th percentile | Bound |\n|---|---|---|---|");
        Report { gcc, missed: Vec::new() }
    }

    /// `bound` is in units of G.
    pub fn times(&mut self, name: &str, times: &[Duration], bound: Option<f64>) {
        let median = percentile(times, 50);
        let ratio = median.div_duration_f64(self.gcc);
        let digits = if ratio < 0.1 { 3 } else { 2 };
        let value = format!("{:.1} ms = {ratio:.digits$} G", milliseconds(median));
        let tail = format!("{:.1} ms", milliseconds(percentile(times, 95)));
        self.row(name, &value, &tail, bound.map(|bound| (ratio <= bound, format!("{bound} G"))));
    }

    pub fn amount(&mut self, name: &str, amount: f64, unit: &str, bound: Option<f64>) {
        let bound = bound.map(|bound| (amount <= bound, format!("{bound}{unit}")));
        let digits = if amount < 2.0 { 2 } else { 1 };
        self.row(name, &format!("{amount:.digits$}{unit}"), "", bound);
    }

    pub fn finish(self) {
        if !self.missed.is_empty() {
            eprintln!("\nOver the bound: {}", self.missed.join("; "));
            std::process::exit(1);
        }
    }

    fn row(&mut self, name: &str, value: &str, tail: &str, bound: Option<(bool, String)>) {
        let (is_met, bound) = bound.unwrap_or((true, String::new()));
        println!("| {name} | {value} | {tail} | {bound} |");
        self.missed.extend((!is_met).then(|| name.to_owned()));
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
