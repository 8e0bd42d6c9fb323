//! The form of filters, made from the library's table of them.

use maud::{Markup, html};
use sealtrail::{Filter, FilterParameter};

use super::query::{Query, link};

/// One page's form.
pub(super) struct Form<'a> {
    pub(super) path: &'a str,
    /// The names of the filters that are always in view.
    pub(super) in_view: &'a [&'a str],
    /// Those behind "More filters".
    pub(super) folded: Vec<&'a str>,
    /// What the search field says while it is empty.
    pub(super) hint: &'a str,
    /// The name of a filter that takes any text, and values to offer for it.
    pub(super) suggested: (&'a str, Vec<&'a str>),
}

impl Form<'_> {
    pub(super) fn render(&self, query: &Query) -> Markup {
        let has_field = |name: &str| self.in_view.contains(&name) || self.folded.contains(&name);
        html! {
            form #filters .card method="get" action=(self.path) role="search" {
                div.fields { (self.fields(self.in_view, query)) button.primary { "Filter" } }
                details {
                    summary { "More filters" }
                    div.fields { (self.fields(&self.folded, query)) }
                }
                @for name in Filter::NAMES {
                    @for value in query.all(name).skip(usize::from(has_field(name))) { input type="hidden" name=(name) value=(value); }
                }
                datalist #suggested { @for value in &self.suggested.1 { option value=(value) {} } }
                (self.chips(query))
            }
        }
    }

    fn fields(&self, names: &[&str], query: &Query) -> Markup {
        let known =
            names.iter().filter_map(|name| Filter::PARAMETERS.iter().find(|it| it.name == *name));
        html! { @for filter in known { (self.field(filter, query.get(filter.name))) } }
    }

    fn field(&self, filter: &FilterParameter, value: Option<&str>) -> Markup {
        let FilterParameter { name, label, example, .. } = *filter;
        let choices = filter.choices();
        html! {
            @if name == "text" {
                label.search { (label) input #search type="search" name=(name) value=[value] placeholder=(self.hint); }
            } @else if choices.is_empty() {
                label { (label) input name=(name) value=[value] placeholder=(example) list=[(name == self.suggested.0).then_some("suggested")] autocomplete="off"; }
            } @else {
                label { (label) select name=(name) {
                    // For flags, "any" is a choice of its own.
                    option value="" { @if choices.iter().any(|choice| choice == "any") { "With or without" } @else { "Any" } }
                    @for choice in &choices {
                        option value=(choice) selected[value.is_some_and(|value| value.eq_ignore_ascii_case(choice))] {
                            (choice) @if choice == "any" { " " (name) }
                        }
                    }
                } }
            }
        }
    }

    fn chips(&self, query: &Query) -> Markup {
        let without = |gone: usize| {
            let others = query.filters().enumerate().filter(|(at, _)| *at != gone);
            link(self.path, others.map(|(_, pair)| pair))
        };
        html! {
            @if query.filters().next().is_some() {
                ul.chips aria-label="Filters in force" {
                    @for (at, (name, value)) in query.filters().enumerate() {
                        li { a href=(without(at)) title="Remove this filter" { span.dim { (name) } span.name { (value) } span aria-hidden="true" { "✕" } } }
                    }
                }
            }
        }
    }
}
