//! What each of the machine's loads is worth in a family.

use maud::{Markup, html};

use super::{page, words::capitalised};
use crate::life::SignalWorth;

pub fn table(signals: &[SignalWorth]) -> Markup {
    html! {
        @if !signals.is_empty() {
            (page::table("Machine loads", html! {
                thead { tr {
                    th { "Machine load" } th.number { "Lives" } th.number { "Rise by end of life" }
                    th.number { "Narrows the forecast by" } th.number { "Weight" }
                } }
                tbody {
                    @for worth in signals {
                        tr {
                            th scope="row" { (capitalised(worth.signal.name())) }
                            td.number { (worth.lives) }
                            td.number { (format!("{:.0} %", worth.rise_percent)) }
                            @if worth.weight > 0.0 {
                                td.number { (format!("{:.0} %", worth.narrowing_percent)) }
                                td.number { (format!("{:.2}", worth.weight)) }
                            } @else {
                                td.number.muted colspan="2" { "Only warns of sudden changes" }
                            }
                        }
                    }
                }
            }))
        }
    }
}
