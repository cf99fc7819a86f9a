//! Runs the program on the input in the page's form.

use std::collections::VecDeque;

use interflow_ide::run::{Ending, Host, Input, Playback};
use interflow_ide::view::require_no_errors;
use serde_json::{Value, json};

use crate::document::Source;

/// A page would drown in the output of an endless loop. So it gets the first lines as they are
/// printed, and the last ones, which hold the result, at the end.
const FIRST_LINES: usize = 1_000;
const LAST_LINES: usize = 100;
const MAX_LINE_BYTES: usize = 2_000;

/// What a run needs of the browser.
pub trait Page {
    fn print(&mut self, line: &str);

    /// Since 1970. It must never decrease.
    fn milliseconds(&self) -> f64;
}

pub(crate) fn run(source: &Source, inputs: &Input, page: &mut dyn Page) -> Value {
    let ending = start(source, inputs, page).unwrap_or_else(Ending::Refused);
    let (failure, location) = match ending {
        Ending::Finished => return json!({"ending": "The program has ended."}),
        Ending::Stopped(text) => return json!({"ending": format!("stopped: {text}")}),
        Ending::Failed(text, location) => (text, location),
        Ending::Refused(text) => (text, None),
    };
    json!({"failure": format!("error: {failure}"), "range": location.map(|it| source.range(it.span))})
}

fn start(source: &Source, inputs: &Input, page: &mut dyn Page) -> Result<Ending, String> {
    let subject = source.subject();
    require_no_errors(&subject)?;
    let inputs = inputs.parse()?;
    let mut console = Console {
        page,
        playback: Playback::new(&inputs.input, &inputs.clock),
        has_real_time: inputs.clock.is_empty(),
        line_count: 0,
        last_lines: VecDeque::new(),
    };
    let ending = interflow_ide::run::run(&subject, &inputs.arguments, None, &mut console, None);
    console.last_lines.iter().for_each(|line| console.page.print(line));
    Ok(ending)
}

struct Console<'a> {
    page: &'a mut dyn Page,
    playback: Playback<'a>,
    has_real_time: bool,
    line_count: usize,
    last_lines: VecDeque<String>,
}

impl Host for Console<'_> {
    fn print(&mut self, line: &str) -> Result<(), String> {
        let start = &line[..line.floor_char_boundary(MAX_LINE_BYTES)];
        let line = format!("{start}{}", if start.len() < line.len() { " …" } else { "" });
        self.line_count = self.line_count.saturating_add(1);
        if self.line_count <= FIRST_LINES {
            self.page.print(&line);
            return Ok(());
        }
        if self.line_count == FIRST_LINES + LAST_LINES + 1 {
            self.page
                .print(&format!("… further lines are not shown, but for the last {LAST_LINES} …"));
        }
        if self.last_lines.len() == LAST_LINES {
            self.last_lines.pop_front();
        }
        self.last_lines.push_back(line);
        Ok(())
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        self.playback.read_line()
    }

    fn now(&mut self) -> i64 {
        if self.has_real_time { self.page.milliseconds() as i64 } else { self.playback.now() }
    }
}
