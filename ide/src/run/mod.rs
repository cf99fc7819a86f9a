//! Runs a program for a person: to its end, with a line for each block, or into a recording.

mod needs;
mod recording;
mod start;
mod watch;

use interflow_dataflow::ir::NodeId;
use interflow_dataflow::show::interpreter::{Plain, State};
pub use interflow_dataflow::show::{Host, Playback};

pub use self::needs::{Needs, needs};
pub use self::recording::{Input, Recording, record};
pub use self::start::Ending;
use self::start::Start;
use self::watch::{Audience, Block, Watcher, quote};
use crate::report::Subject;
use crate::report::render::one_line;

/// A trace indents a block by the depth of its call, up to this.
const MAX_INDENT: usize = 12;

/// `arguments` are as on the command line. `trace` gets a line for each block.
pub fn run(
    subject: &Subject,
    arguments: &[String],
    max_steps: Option<u64>,
    host: &mut dyn Host,
    trace: Option<&mut Printer>,
) -> Ending {
    match (Start::new(subject, arguments, max_steps), trace) {
        (Err(reason), _) => Ending::Refused(reason),
        (Ok(start), None) => start.run(host, &mut Plain),
        (Ok(start), Some(print)) => {
            let entry = start.main.at(NodeId::ENTRY);
            start.run(host, &mut Watcher::new(entry, &mut Tracer { subject, print }))
        }
    }
}

/// An error stops the run.
pub type Printer = dyn FnMut(&str) -> Result<(), String>;

struct Tracer<'a> {
    subject: &'a Subject<'a>,
    print: &'a mut Printer,
}

impl Audience for Tracer<'_> {
    fn wants(&mut self, _: &Block) -> bool {
        true
    }

    fn see(&mut self, block: &Block, _: &State<'_>) -> Result<(), String> {
        let line = self.subject.line(self.subject.program.location(block.point));
        let indent = "  ".repeat(block.depth.saturating_sub(1).min(MAX_INDENT));
        let start = format!("{line:>4} | {indent}{}", quote(self.subject, block.point));
        (self.print)(one_line(&format!("{start:<44}  {}", block.effects.join(", "))).trim_end())
    }
}
