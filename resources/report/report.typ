// The look of a report. solver/reports/pages.py writes the blocks into report.json.
#let data = json("report.json")
#let (accent, muted, rule, tint) = (rgb("#1b4a73"), rgb("#565f6b"), rgb("#c5cbd4"), rgb("#e8edf3"))

#set document(title: data.title)
#set text(font: "DejaVu Sans", size: 8.8pt, lang: "en", region: "gb", hyphenate: false)
#set par(leading: 0.62em, spacing: 1em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 18mm, bottom: 20mm),
  footer: context text(7.5pt, muted, grid(
    columns: (1fr, auto),
    data.short, [Page #counter(page).display("1 of 1", both: true)],
  )),
)
#set heading(numbering: (..numbers) => numbering("1.1", ..numbers) + h(0.35em))
#show heading: set text(fill: accent)
#show heading.where(level: 1): set text(12.5pt)
#show heading.where(level: 2): set text(10pt)
#show heading: set block(above: 1.6em, below: 0.8em)
#show figure.caption: it => align(left, text(8pt)[*#it.supplement #context it.counter.display().* #it.body])
#show figure: set block(above: 1.3em, below: 1.4em)

// A word that is wider than its column, or its line, may be broken anywhere.
#let broken(word) = word.clusters().join("\u{200b}")
#show regex("[^\\s\u{200b}\\p{Han}\\p{Thai}]{40,}"): it => broken(it.text)
#let fitted(words) = if words.split(" ").all(word => word.len() < 10) { words } else {
  layout(room => words.split(" ").map(word => if measure(word).width > room.width { broken(word) } else { word }).join(" "))
}

// A number stays on the line of its unit.
#show regex("[\\d.,]*\\d (%|(m|s|veh/h|km/h)\\b)"): box

#let tables = counter("tables")
// A unit stands under its label, so that columns can be narrow.
#let head(column, narrow) = {
  let words = if narrow { column.label.replace("Level of ", "Level\u{a0}of ").replace("Degree of ", "Degree\u{a0}of ")
    .replace("Queue fills ", "Queue\u{a0}fills ").replace(" ", "\n") } else if column.width == 0 { column.label } else { fitted(column.label) }
  if column.unit == "" { words } else { stack(spacing: 0.45em, words, text(muted)[(#column.unit)]) }
}

#let show-table(it) = {
  let count = it.columns.len()
  let narrow = count > 9
  let rows = it.groups.map(group => group.rows.len() + int(group.title != "")).sum()
  let line(row) = row.cells.zip(it.columns).map(((cell, column)) => {
    let words = if column.width == 0 { cell } else { fitted(cell) }
    if row.bold { strong(words) } else { words }
  })
  // A short table stays on one page. A long one repeats its headings, and the title of the group.
  block(breakable: rows > 22, above: 1.3em, below: 1.4em, width: 100%, {
    tables.step()
    block(sticky: true, below: 0.6em, text(8pt)[*Table #context tables.display().* #it.caption])
    set text(if narrow { 7pt } else { 7.8pt })
    set par(leading: 0.45em)
    table(
      columns: it.columns.map(column => if column.width == 0 { auto } else { column.width * 1fr }),
      align: it.columns.map(column => if column.left { left } else { right }),
      inset: it.columns.map(column => (x: if narrow and not column.left { 2pt } else { 4pt }, y: 3pt)),
      stroke: (x, y) => (bottom: 0.3pt + rule),
      table.header(..it.columns.map(column => table.cell(
        align: bottom + if column.left { left } else { right },
        stroke: (top: 0.8pt + accent, bottom: 0.6pt + accent),
        text(accent, head(column, narrow)),
      ))),
      ..it.groups.map(group => {
        if group.title != "" { (table.header(level: 2, table.cell(colspan: count, fill: tint, align: left, strong(group.title))),) }
        group.rows.map(line).flatten()
      }).flatten(),
    )
    if it.note != "" { block(above: 0.7em, text(7.3pt, muted, it.note)) }
  })
}

#block(below: 0.9em, text(if data.title.len() > 120 { 13pt } else { 19pt }, accent, weight: "bold", data.title))
#text(muted, data.made)
#v(-0.4em)
#line(length: 100%, stroke: 0.8pt + accent)

#for it in data.blocks {
  if it.kind == "heading" {
    heading(level: it.level, it.text)
  } else if it.kind == "text" {
    block(sticky: it.lead, it.text)
  } else if it.kind == "finding" {
    block(fill: tint, inset: 7pt, width: 100%, it.text)
  } else if it.kind == "cautions" {
    block(fill: rgb("#fff5da"), stroke: (left: 2pt + rgb("#c98a00")), inset: 7pt, width: 100%, {
      block(sticky: true, below: 0.7em)[*Read the figures with care*]
      text(8pt, list(..it.items))
    })
  } else if it.kind == "options" {
    grid(
      columns: (auto, 1fr, 2fr), column-gutter: 8pt, row-gutter: 7pt,
      ..it.rows.map(((letter, name, said)) => (strong(text(accent, letter)), strong(fitted(name)), text(8pt, said))).flatten(),
    )
  } else if it.kind == "terms" {
    for (term, said) in it.items { block(breakable: false)[*#term* #said] }
  } else if it.kind == "contents" {
    block(breakable: false, above: 1.6em, { text(accent, strong[Contents]); outline(title: none, depth: 1) })
  } else if it.kind == "figure" {
    figure(image(it.file, width: 100%, alt: it.caption), caption: it.caption, gap: 0.3em)
  } else if it.kind == "table" {
    show-table(it)
  } else {
    panic("unknown block", it.kind)
  }
}
