//! The self-contained HTML page of `reproduce`.

use super::chart::svg;
use super::pictures::Figure;
use super::result::markup;
use crate::VERSION;

const STYLE: &str = "body{font-family:sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;line-height:1.4}\
table{border-collapse:collapse}th,td{text-align:left;padding:.2rem .7rem;border-bottom:1px solid #ddd}\
figure{margin:2rem 0}svg{max-width:100%;height:auto}";

/// A heading, and a table whose first row is its header.
pub(crate) struct Section {
    pub title: String,
    pub rows: Vec<Vec<String>>,
}

pub(crate) fn html(findings: &[String], sections: &[Section], figures: &[Figure]) -> String {
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>nnecvm: the paper, recomputed</title>\n\
         <style>{STYLE}</style>\n</head>\n<body>\n<h1>The paper, recomputed</h1>\n\
         <p>I. G. Vladimirov, <i>Face-to-diagonal reduction of Kramers-Wannier approximation for cubic lattice \
         particle systems with nearest neighbour exclusion</i>. The silicate admissibility rule is a \
         reconstruction, and the paper prints no thermodynamic number: those below are nnecvm's own.</p>\n\
         <p>Computed by nnecvm {VERSION}.</p>\n"
    );
    page += "<h2>What was found</h2>\n<ul>\n";
    for finding in findings {
        page += &format!("<li>{}</li>\n", markup(finding));
    }
    page += "</ul>\n<h2>Figures</h2>\n";
    for (_, caption, chart) in figures {
        let (picture, caption) = (svg(std::slice::from_ref(chart), 1), markup(caption));
        page += &format!("<figure>\n{picture}<figcaption>{caption}</figcaption>\n</figure>\n");
    }
    for Section { title, rows } in sections {
        page += &format!("<h2>{}</h2>\n<table>\n", markup(title));
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            let cells = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", markup(cell)));
            page += &format!("<tr>{}</tr>\n", String::from_iter(cells));
        }
        page += "</table>\n";
    }
    page + "</body>\n</html>\n"
}
