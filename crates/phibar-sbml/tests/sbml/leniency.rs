//! Forms that the standard forbids and other tools write, and notes that must not be copied.

use phibar_sbml::{read_str, write};

use crate::support::{assert_refused, decay, rates, read, rule, symbol, with_math};

/// The decay, with other MathML for its rate.
fn with_rate(mathml: &str) -> String {
    decay("").replace(
        &with_math("{(times k A)}"),
        &format!("<math>{mathml}</math>"),
    )
}

#[test]
fn an_apply_around_an_expression_is_that_expression() {
    let product =
        "<apply><times/><apply><ci>k</ci></apply><apply><cn>7</cn></apply><ci>A</ci></apply>";
    let model = read(&with_rate(&format!(
        "<apply><apply>{product}</apply></apply>"
    )));
    assert_eq!(rates(&model), ["k * 7 * A"]);
    assert_refused(
        &with_rate(&format!("<apply>{product}<ci>k</ci></apply>")),
        "<apply> is not allowed inside <apply>",
    );
}

#[test]
fn an_undefined_name_for_time_is_time_with_a_warning() {
    for name in ["time", "Time", "t"] {
        let document = read_str(&with_rate(&format!("<ci>{name}</ci>"))).unwrap();
        assert!(document.model.reactions[0].rate.has_time());
        assert!(document.warnings[0].contains(&format!("`{name}`, which is read as time")));
    }
    assert_refused(&with_rate("<ci>T</ci>"), "`T` is not defined");
}

#[test]
fn a_parameter_with_a_value_is_never_time() {
    let text = decay(&rule("rate", "k", "p")).replace("id='p'", "id='p' name='time'");
    let document = read_str(&text).unwrap();
    let model = &document.model;
    assert_eq!(model[symbol(model, "p")].assignment(), None);
    assert!(document.warnings[0].contains("`p` is called time, but the file keeps it at 0"));
}

#[test]
fn notes_lose_all_that_a_browser_would_run_and_keep_the_rest() {
    let notes = "<notes><body xmlns='http://www.w3.org/1999/xhtml' onload='evil()'>
        <SCRIPT>evil()</SCRIPT><iframe src='evil.html'/><style>p { background: url(javascript:evil()) }</style>
        <p OnClick='evil()' class='lead'>Good <a href=' Java&#9;Script:evil()'>text</a>
        <a href='https://example.org/paper'>paper</a><a href='data:text/html,evil'/></p>
        <svg xmlns='http://www.w3.org/2000/svg' xmlns:x='http://www.w3.org/1999/xlink'>
          <script>evil()</script><a x:href='javascript:evil()'><set to='javascript:evil()'/></a>
          <set attributeName='onclick' to='evil()'/><animate attributeName='onclick' values='evil()'/></svg>
        </body></notes>";
    let text = decay("").replace("<listOfReactants>", &format!("{notes}<listOfReactants>"));
    let sbml = write(&read(&text), None);
    assert!(!sbml.contains("evil"), "{sbml}");
    for kept in [
        r#"<p class="lead">Good <a>text</a>"#,
        r#"<a href="https://example.org/paper">"#,
    ] {
        assert!(sbml.contains(kept), "no {kept} in {sbml}");
    }
}
