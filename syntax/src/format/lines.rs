//! Writes the tokens and comments into lines.
//!
//! A comment keeps its place: after the same token, on that token's line or on one of its own. The
//! lines that an `interflow:` comment covers are neither split nor joined, so it covers the same code.

use std::ops::Range;

use super::source::Source;
use super::spacing::{clings_to_left, is_spaced};
use super::structure::{Gap, Plan};
use crate::Span;
use crate::allow::{MARKER, lines_covered};
use crate::token::Token;

#[derive(Default)]
pub(super) struct Line<'a> {
    pub(super) follows_blank: bool,
    pub(super) depth: usize,
    /// How the line was indented, if its first token started one.
    pub(super) old_indent: Option<&'a str>,
    pub(super) text: String,
    /// The comment that ends the line after some code.
    pub(super) remark: Option<Remark>,
    /// Whether the line only carries on the remark above it.
    pub(super) continues_remark: bool,
    /// Where the text has a comment of several lines, and how its first line was indented.
    pub(super) block_comment: Option<(Range<usize>, &'a str)>,
}

#[derive(Clone, Copy)]
pub(super) struct Remark {
    /// Where the code ends in the line's text. One space follows.
    pub(super) at: usize,
    /// Whether the author had moved it to the right.
    pub(super) was_padded: bool,
    /// In the source.
    start: u32,
}

pub(super) fn write<'a>(source: &Source<'a>, plan: &Plan) -> Vec<Line<'a>> {
    let mut writer = Writer { source, lines: Vec::new(), covered: covered_lines(source), end: 0 };
    let mut comments = &source.comments[..];
    // The depth of the nesting, and that of the lines on which the statement and its open brackets began.
    let (mut depth, mut statement, mut brackets) = (0_usize, 0, Vec::new());
    for (index, &gap) in plan.gaps.iter().enumerate() {
        let inner = depth;
        depth = depth.saturating_add_signed(plan.steps[index] as isize);
        let nesting = source.token(index).nesting();
        let own_depth = match (gap, brackets.last()) {
            (Gap::Inside | Gap::InsideHeader, Some(&opened)) if nesting < 0 => opened,
            (Gap::Inside | Gap::InsideHeader, Some(&opened)) if opened > statement => opened + 1,
            (Gap::Inside, _) => statement + 1,
            // Deeper than the body, which it is no part of.
            (Gap::InsideHeader, _) => statement + 2,
            _ => depth,
        };
        let comment_depth = match gap {
            Gap::Inside if nesting < 0 => own_depth + 1,
            Gap::Closer if source.token(index - 1).nesting() > 0 => own_depth + 1,
            Gap::Closer | Gap::Joined => inner.max(own_depth),
            _ => own_depth,
        };
        let space = source.gap_before(index);
        // `end /* … */ if` is one token, comment and all.
        comments = &comments[comments.iter().take_while(|it| it.start < space.start).count()..];
        let here = &comments[..comments.iter().take_while(|it| it.start < space.end).count()];
        writer.token(index, gap, here, [comment_depth, own_depth]);

        let line_depth = writer.lines.last().map_or(0, |line| line.depth);
        if !matches!(gap, Gap::Inside | Gap::InsideHeader) {
            statement = line_depth;
            brackets.clear();
        }
        match nesting {
            1 => brackets.push(line_depth),
            -1 => _ = brackets.pop(),
            _ => {}
        }
    }
    writer.lines
}

/// In order, and without overlaps.
fn covered_lines(source: &Source) -> Vec<Span> {
    let mut covered: Vec<Span> = Vec::new();
    for &comment in source.comments.iter().filter(|it| source.text[it.range()].contains(MARKER)) {
        let lines = lines_covered(source.text, comment);
        match covered.last_mut() {
            Some(last) if lines.start <= last.end => *last = last.cover(lines),
            _ => covered.push(lines),
        }
    }
    covered
}

struct Writer<'s, 'a> {
    source: &'s Source<'a>,
    lines: Vec<Line<'a>>,
    covered: Vec<Span>,
    /// Where the last thing written ends in the source.
    end: u32,
}

impl<'a> Writer<'_, 'a> {
    /// Writes the comments before a token, and the token unless `index` is the end.
    fn token(&mut self, index: usize, gap: Gap, comments: &[Span], depths: [usize; 2]) {
        let (source, [comment_depth, depth]) = (self.source, depths);
        let token = source.spans.get(index).copied();
        let mut blanks = comments.iter().chain(&token).scan(self.end, |end, next| {
            Some(Span::new(std::mem::replace(end, next.end), next.start))
        });
        let lacks_blank = gap == Gap::Apart && !blanks.any(|it| self.line_breaks(it) > 1);
        let mut has_broken = false;
        for &span in comments.iter().chain(&token) {
            let (blank, is_token) = (Span::new(self.end, span.start), Some(span) == token);
            let written = self.line_breaks(blank);
            let breaks = match gap {
                _ if self.lines.is_empty() => true,
                _ if !is_token || self.is_covered(blank) => written > 0,
                Gap::Joined if comments.is_empty() => false,
                Gap::Joined | Gap::Inside | Gap::InsideHeader => written > 0,
                _ => written > 0 || !has_broken,
            };
            if !is_token && written == 1 && self.continues_remark(span, index) {
                let depth = self.lines.last().map_or(0, |above| above.depth);
                self.lines.push(Line { depth, continues_remark: true, ..Line::default() });
                self.append(span, true, true);
                continue;
            }
            if breaks {
                let follows_blank = match gap {
                    _ if self.lines.is_empty() => false,
                    _ if self.covers_next_line(blank) => written > 1,
                    Gap::Line | Gap::Apart => written > 1 || lacks_blank && !has_broken,
                    Gap::First => written > 1 && has_broken,
                    Gap::Closer => written > 1 && !is_token,
                    _ => false,
                };
                let old_indent = self.indent_in(blank).filter(|_| is_token);
                let is_outer = is_token || self.is_beside(span, index, comments);
                let depth = if is_outer { depth } else { comment_depth };
                self.lines.push(Line { follows_blank, depth, old_indent, ..Line::default() });
                has_broken = true;
            }
            let is_spaced = match (is_token, comments.is_empty()) {
                _ if breaks => false,
                (true, true) => is_spaced(source, index, gap),
                (true, false) => !clings_to_left(source.token(index)),
                (false, _) => {
                    source.token(index.wrapping_sub(1)) != Token::LeftParen
                        || !blank.range().is_empty()
                }
            };
            self.append(span, is_spaced, !is_token && !has_broken);
        }
    }

    /// A remark is a comment that follows some code. It counts as one if nothing follows it.
    fn append(&mut self, span: Span, is_spaced: bool, is_remark: bool) {
        let (source, blank) = (self.source, Span::new(self.end, span.start));
        let Some(line) = self.lines.last_mut() else { return };
        line.remark = (is_remark && is_spaced && !source.is_multiline(span)).then(|| Remark {
            at: line.text.len(),
            was_padded: !line.continues_remark && !matches!(&source.text[blank.range()], "" | " "),
            start: span.start,
        });
        line.text.extend(is_spaced.then_some(' '));
        if source.is_multiline(span)
            && source.comments.binary_search(&span).is_ok()
            && !line.text.contains(['\n', '\r'])
        {
            let before = source.line_before(span.start);
            let indent = &before[..before.len() - before.trim_ascii_start().len()];
            line.block_comment =
                Some((line.text.len()..line.text.len() + span.range().len(), indent));
        }
        line.text += &source.text[span.range()];
        self.end = span.end;
    }

    /// Whether a comment has a line to itself, and starts right under the remark on the line above
    /// rather than in line with the next token.
    fn continues_remark(&self, comment: Span, index: usize) -> bool {
        let source = self.source;
        let above = self.lines.last().filter(|line| !line.text.contains(['\n', '\r']));
        let Some(remark) = above.and_then(|line| line.remark) else { return false };
        let margin = |start| source.line_before(start).chars().map(|c| c == '\t');
        let is_under = |start| margin(comment.start).eq(margin(start));
        let rest = source.text[comment.end as usize..].trim_start_matches([' ', '\t']);
        is_under(remark.start)
            && !source.spans.get(index).is_some_and(|next| is_under(next.start))
            && !source.is_multiline(comment)
            && (rest.is_empty() || rest.starts_with(['\n', '\r']))
    }

    /// Whether a comment that starts a line belongs with the token after it, not with the body above.
    fn is_beside(&self, comment: Span, index: usize, comments: &[Span]) -> bool {
        let source = self.source;
        let Some(&token) = source.spans.get(index) else { return true };
        let indent_before = |start: u32| {
            let previous = comments.iter().map(|it| it.end).take_while(|&end| end <= start).last();
            let blank = Span::new(previous.unwrap_or(source.gap_before(index).start), start);
            self.indent_in(blank).map(str::len)
        };
        !source.is_multiline(Span::new(comment.start, token.start))
            || source.token(index) == Token::Else
                && indent_before(comment.start) <= indent_before(token.start)
    }

    /// 0, 1, or 2 for more.
    fn line_breaks(&self, blank: Span) -> usize {
        let text = &self.source.text[blank.range()];
        let breaks =
            text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        breaks.take(2).count()
    }

    fn indent_in(&self, blank: Span) -> Option<&'a str> {
        self.source.text[blank.range()].rsplit_once(['\n', '\r']).map(|(_, indent)| indent)
    }

    fn cover_at(&self, offset: u32) -> Option<Span> {
        let index = self.covered.partition_point(|lines| lines.end < offset);
        self.covered.get(index).copied().filter(|lines| lines.start <= offset)
    }

    fn is_covered(&self, blank: Span) -> bool {
        self.cover_at(blank.start).or_else(|| self.cover_at(blank.end)).is_some()
    }

    /// Whether the line after the first break in `blank` is covered from above, even if it is empty.
    fn covers_next_line(&self, blank: Span) -> bool {
        let rest = |lines: Span| Span::new(blank.start, lines.end.min(blank.end));
        self.cover_at(blank.start).is_some_and(|lines| self.source.is_multiline(rest(lines)))
    }
}
