//! What a run touched, and which of its steps need a look.

use maud::{Markup, html};
use sealtrail_event::text::grouped;

use super::Setting;
use super::call::{badges, flag_badge, label, partly_read_badge, stands_out};
use super::outline::is_frame;
use super::text::marked;
use crate::analysis::{Setback, Step, Touch, Touched, relative_path};

/// On a screen, a list stops here.
const MOST_LISTED: usize = 200;

/// In characters. The step has the rest.
const LONGEST_TARGET: usize = 240;

/// A list of no more than this starts unfolded.
const FEW: usize = 5;

/// Whether a reader should look at a step. A span that only failed with it does not count.
pub fn is_striking(step: &Step) -> bool {
    stands_out(step) && !is_frame(step) && !step.is_bookkeeping()
}

/// These steps, as links to their places in the conversation.
pub fn striking(steps: &[Step], setting: Setting<'_>) -> Markup {
    html! {
        ul { @for step in steps {
            li {
                a href=((setting.step_address)(step.event.seq)) { (label(step, setting.folder)) }
                (badges(step))
            }
        } }
    }
}

/// The files, commands and hosts, as links to their first steps.
pub fn touched(touched: &Touched, setting: Setting<'_>) -> Markup {
    html! {
        (list("Files written", &touched.written, true, setting))
        (list("Files deleted", &touched.deleted, true, setting))
        (list("Hosts contacted", &touched.hosts, true, setting))
        (list("Commands run", &touched.commands, false, setting))
        (list("Files read", &touched.read, false, setting))
    }
}

fn list(title: &str, touches: &[Touch], is_open: bool, setting: Setting<'_>) -> Markup {
    let most = if setting.is_for_print { touches.len() } else { MOST_LISTED };
    html! {
        @if !touches.is_empty() {
            details open[is_open || touches.len() <= FEW || setting.is_for_print] {
                summary { (title) " " span.aside { (tally(touches)) } }
                ul.whole[is_open || setting.is_for_print] {
                    @for touch in touches.iter().take(most) { (item(touch, setting)) }
                }
                @if touches.len() > most {
                    p.aside { code { "sealtrail actions" } " lists them all." }
                }
            }
        }
    }
}

/// What was only asked for does not count as done.
fn tally(touches: &[Touch]) -> String {
    let done = touches.iter().filter(|touch| touch.has_run()).count() as u64;
    match touches.len() as u64 - done {
        0 => grouped(done),
        asked => format!("{}, and {} asked for", grouped(done), grouped(asked)),
    }
}

fn item(touch: &Touch, setting: Setting<'_>) -> Markup {
    let whole = relative_path(&touch.target, setting.folder);
    let mut target: String = whole.chars().take(LONGEST_TARGET).collect();
    if target.len() < whole.len() || target.trim().is_empty() {
        target.push('…');
    }
    html! {
        li {
            a href=((setting.step_address)(touch.seq)) { code { (marked(&target)) } }
            @for flag in &touch.flags { (flag_badge(*flag)) }
            @if touch.is_partly_read { (partly_read_badge()) }
            @for setback in &touch.setbacks {
                @let has_failed = *setback == Setback::Failed;
                span.tag.bad[has_failed].warn[!has_failed] { (setback.as_str()) }
            }
            @if touch.count > 1 { span.aside { "×" (touch.count) } }
        }
    }
}
