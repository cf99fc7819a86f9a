//! Expressions and blocks in the book's notation.
//!
//! They are printed from the IR, so all spellings of a program print alike.

use super::{
    Action, BinaryOperator, Body, Builtin, Expr, ExprId, Language, LocalKind, Mode, Point,
    ProcedureId, Program, UnaryOperator, Var,
};

/// `(a+b)*c`, with only the parentheses that it needs.
pub fn compact_expression(body: &Body, expr: ExprId) -> String {
    Printer { body, is_while: false, shows_checks: false, space: "" }.text(expr)
}

/// `(a + b) * c`, as the formatter would write it.
pub fn spaced_expression(body: &Body, expr: ExprId) -> String {
    Printer { body, is_while: false, shows_checks: false, space: " " }.text(expr)
}

/// `[x:=a+b]` or `[call fib(z-1,u,v)]`. As in the book, `is` and `end` have no brackets.
pub fn block(program: &Program, point: Point) -> String {
    let text = statement(program, point);
    match program[point.procedure].body[point.node].action {
        Action::Entry | Action::Exit => text,
        _ => format!("[{text}]"),
    }
}

/// A block without its brackets.
pub fn statement(program: &Program, point: Point) -> String {
    let procedure = &program[point.procedure];
    let body = &*procedure.body;
    let is_while = program.language == Language::While;
    let printer = Printer { body, is_while, shows_checks: true, space: "" };
    let assignment = |var: Var, value: String| match var {
        Var::Local(index) if body.locals[index as usize].kind == LocalKind::Result => {
            format!("return {value}")
        }
        _ => format!("{}:={value}", body.name_of(var)),
    };
    let store = |target: String, value: ExprId| match body[value] {
        Expr::Builtin(Builtin::ReadInt, _) if is_while => format!("read {target}"),
        _ => format!("{target}:={}", printer.text(value)),
    };
    // Numbered lines have functions where the book has procedures.
    let (is_numbered, keyword) =
        (procedure.source.is_numbered, procedure.source.keyword(point.node));
    let has_modes = is_while && !is_numbered;
    let jump = || {
        let target = body[point.node].next.targets().next();
        format!("goto {}", target.and_then(|it| procedure.labels[it.index()]).unwrap_or_default())
    };
    match body[point.node].action {
        _ if keyword == Some("goto") => jump(),
        _ if let Some(keyword) = keyword => keyword.to_owned(),
        Action::Test(test) if is_numbered => format!("if {} {}", printer.text(test), jump()),
        Action::Entry => header(program, point.procedure),
        Action::Exit => format!("end {}", procedure.symbol.name),
        Action::Skip => "skip".to_owned(),
        Action::Break => "break".to_owned(),
        Action::Continue => "continue".to_owned(),
        Action::Declare(var) => format!("var {}", body.name_of(var)),
        Action::Assign(var, value) if is_while && body.is_named(var) => {
            store(body.name_of(var).to_string(), value)
        }
        Action::Assign(var, value) => assignment(var, printer.text(value)),
        Action::Store { array, index, value } => {
            store(format!("{}[{}]", printer.operand(array, ATOM), printer.text(index)), value)
        }
        Action::Update { array, index, value } => {
            store(format!("{}[{}]", body.name_of(array), printer.text(index)), value)
        }
        Action::Assert(claim) => format!("assert {}", printer.text(claim)),
        Action::Assume(claim) => format!("assume {}", printer.text(claim)),
        Action::Evaluate(expr) | Action::Test(expr) => match &body[expr] {
            &Expr::NonNull(unset) if body.kind_read_by(unset) == Some(LocalKind::Result) => {
                "return nonnull(null)".to_owned()
            }
            Expr::Builtin(Builtin::Print, values) if is_while => {
                format!("{} {}", if is_numbered { "print" } else { "write" }, printer.list(values))
            }
            _ => printer.text(expr),
        },
        Action::Call(_) | Action::Resume => {
            let (call, callee) = program.call_at(point).expect("the node belongs to a call");
            let name = &program[callee].symbol.name;
            if body[point.node].action == Action::Resume {
                return match call.results.first() {
                    Some(&(_, var)) if !has_modes => assignment(var, format!("result of {name}")),
                    _ => format!("return from {name}"),
                };
            }
            let values = call.arguments.iter().map(|&(at, value)| (at, printer.text(value)));
            let results = call.results.iter().filter(|_| has_modes);
            let results = results.map(|&(at, var)| (at, body.name_of(var).to_string()));
            let mut arguments: Vec<(u32, String)> = values.chain(results).collect();
            arguments.sort();
            let arguments: Vec<String> = arguments.into_iter().map(|(_, text)| text).collect();
            format!("call {name}({})", arguments.join(","))
        }
    }
}

/// `proc fib(val z,u; res v) is` or `fun max(x,y)`.
fn header(program: &Program, id: ProcedureId) -> String {
    let name = &program[id].symbol.name;
    let has_modes = program.language == Language::While && !program[id].source.is_numbered;
    let groups = program[id].body.parameters().chunk_by(|a, b| a.kind == b.kind).map(|group| {
        let mode = match group[0].kind {
            _ if !has_modes => "",
            LocalKind::Parameter(Mode::Result) => "res ",
            _ => "val ",
        };
        let names: Vec<&str> = group.iter().map(|parameter| &*parameter.name).collect();
        format!("{mode}{}", names.join(","))
    });
    let parameters = groups.collect::<Vec<_>>().join("; ");
    if has_modes {
        format!("proc {name}({parameters}) is")
    } else {
        format!("fun {name}({parameters})")
    }
}

/// Precedences that continue those of [`BinaryOperator::precedence`].
const NEGATION: u16 = 6;
const ATOM: u16 = 7;

struct Printer<'a> {
    body: &'a Body,
    is_while: bool,
    /// Whether a value that goes into a `nonnull` is written `nonnull(e)`.
    shows_checks: bool,
    /// Around an operator, and after a comma.
    space: &'static str,
}

impl Printer<'_> {
    fn text(&self, expr: ExprId) -> String {
        match &self.body[expr] {
            Expr::Integer(number) => number.to_string(),
            Expr::Boolean(truth) => truth.to_string(),
            Expr::String(text) => format!("\"{text}\""),
            Expr::Null => "null".to_owned(),
            Expr::Var(var) => self.body.name_of(*var).to_string(),
            Expr::Unary(UnaryOperator::Not, operand) => {
                format!("not {}", self.operand(*operand, NEGATION))
            }
            Expr::Unary(UnaryOperator::Negate, operand) => {
                format!("-{}", self.operand(*operand, ATOM))
            }
            Expr::Binary(operator, left, right) => {
                let (space, symbol) = match operator {
                    BinaryOperator::And | BinaryOperator::Or => (" ", operator.symbol()),
                    BinaryOperator::Equal if self.is_while => (self.space, "="),
                    _ => (self.space, operator.symbol()),
                };
                let mut text = self.operand(*left, operator.precedence());
                text.extend([space, symbol, space]);
                let is_prefixed = matches!(self.body[*right], Expr::Unary(UnaryOperator::Not, _));
                text + &self.operand(*right, operator.precedence() + u16::from(!is_prefixed))
            }
            Expr::Index { array, index } => {
                format!("{}[{}]", self.operand(*array, ATOM), self.text(*index))
            }
            Expr::Array(elements) => format!("[{}]", self.list(elements)),
            Expr::New { size, .. } => format!("new array({})", self.text(*size)),
            Expr::NonNull(operand) if self.shows_checks => {
                format!("nonnull({})", self.text(*operand))
            }
            Expr::NonNull(operand) => self.operand(*operand, ATOM),
            Expr::Builtin(builtin, arguments) => {
                format!("{}({})", builtin.name(), self.list(arguments))
            }
            Expr::Unknown(_) => "?".to_owned(),
        }
    }

    /// In parentheses if the expression binds less tightly than `least`.
    fn operand(&self, expr: ExprId, least: u16) -> String {
        let precedence = match self.body[expr] {
            Expr::Binary(operator, ..) => operator.precedence(),
            // The languages rank `not` differently. Both read it rightly if it ranks as `and` does.
            Expr::Unary(UnaryOperator::Not, _) => BinaryOperator::And.precedence(),
            Expr::Unary(UnaryOperator::Negate, _) | Expr::Integer(..0) => NEGATION,
            _ => ATOM,
        };
        let text = self.text(expr);
        if precedence < least { format!("({text})") } else { text }
    }

    fn list(&self, exprs: &[ExprId]) -> String {
        let texts: Vec<String> = exprs.iter().map(|&expr| self.text(expr)).collect();
        texts.join(&format!(",{}", self.space))
    }
}
