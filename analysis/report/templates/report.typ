// Everything from content.json is a string, which Typst sets as it is and never evaluates.
#let report = json("content.json")
#let grey = luma(68)
#let small(body) = text(size: 7pt, fill: grey, body)

#set document(title: report.subject + ": " + report.title, author: report.laboratory)
#set page(
  paper: report.paper,
  margin: (x: 16mm, top: 18mm, bottom: 17mm),
  header: context if here().page() > 1 { small(report.title + " · " + report.subject) },
  footer: context small(grid(
    columns: (1fr, auto),
    column-gutter: 2em,
    report.footer,
    counter(page).display((this, all) => [Page #this of #all], both: true),
  )),
)
#set text(font: "DejaVu Sans", size: 8.3pt, lang: "en", ligatures: false)
#set block(spacing: 0.9em)
#set par(spacing: 0.9em)
#show heading.where(level: 1): it => block(
  above: 1.7em, below: 0.8em, width: 100%, sticky: true,
  stroke: (bottom: 0.4pt + luma(170)), inset: (bottom: 3pt),
  text(size: 10.5pt, it.body),
)
#show heading.where(level: 2): it => block(above: 1.2em, below: 0.6em, sticky: true, text(size: 8.5pt, it.body))

#let set-table(item) = {
  let letters = item.align.clusters()
  let spread = "w" not in letters and letters.len() > 4
  let first = if item.header.len() > 0 { 1 } else { 0 }
  let label(x, cell) = if item.kind == "facts" and calc.even(x) { text(fill: grey, cell) } else { cell }
  let cells = table(
    columns: letters.enumerate().map(((x, letter)) => if letter == "w" or (spread and x > 0) { 1fr } else { auto }),
    align: (x, y) => if letters.at(x) == "r" { right } else { left },
    inset: (x: if spread { 2pt } else if letters.len() > 5 { 3pt } else { 5pt }, y: 2.6pt),
    stroke: (x, y) => if y < first { (bottom: 0.5pt) },
    fill: (x, y) => if item.kind == "table" and y >= first and calc.even(y - first) { luma(242) },
    ..if first == 1 { (table.header(..item.header.map(strong)),) },
    ..item.rows.map(row => row.enumerate().map(((x, cell)) => table.cell(breakable: false, label(x, cell)))).flatten(),
  )
  set text(size: if letters.len() > 12 { 6.3pt } else if letters.len() > 7 { 6.8pt } else { 7.6pt })
  block(breakable: item.rows.len() > 16 or item.rows.flatten().map(str.len).sum(default: 0) > 1500, cells)
}

#let letterhead = block(stroke: (bottom: 1.5pt + rgb("#0072b2")), inset: (bottom: 7pt), grid(
  columns: (1fr, 62mm),
  column-gutter: 2em,
  align: (left + horizon, right + horizon),
  [#report.title \ #text(size: 13pt, weight: "bold", report.subject)],
  [
    #if report.logo { box(width: 42mm, height: 11mm, align(right, image("logo.png", height: 100%, fit: "contain"))); linebreak() }
    #strong(report.laboratory)
    #if report.address != "" [\ #small(report.address)]
  ],
))

#let set-item(item) = {
  if item.kind == "heading" { heading(level: 1, item.text) }
  else if item.kind == "subheading" { heading(level: 2, item.text) }
  else if item.kind == "notice" { block(width: 100%, stroke: 1pt, inset: 5pt, strong(item.text)) }
  else if item.kind == "lead" { block(sticky: true, item.text) }  // stays with what follows
  else if item.kind == "note" { block(above: 0.6em, small(item.text)) }
  else if item.kind == "code" {
    block(width: 100%, fill: luma(242), inset: 5pt, breakable: item.text.len() > 2000, text(size: 9pt, raw(item.text, block: true)))
  }
  else if item.kind == "image" {
    block(breakable: false, width: 100%, spacing: 0.7em, {
      align(center, image(bytes(item.svg), format: "svg", width: 178mm))
      if item.caption != "" { block(above: 0.4em, small(item.caption)) }
    })
  }
  else if item.kind in ("table", "facts") { set-table(item) }
  else if item.kind == "list" { list(..item.items) }
  else if item.kind == "signatures" {
    block(above: 3.4em, grid(
      columns: (1fr,) * item.items.len(),
      column-gutter: 2em,
      ..item.items.map(it => block(width: 100%, stroke: (top: 0.5pt), inset: (top: 3pt), small(it))),
    ))
  }
  else { par(item.text) }
}

#let sheet = {
  set text(size: 7.6pt)
  letterhead
  let (first, ..rest) = report.sheet.map(set-item)
  if report.photo {
    grid(columns: (1fr, 32mm), column-gutter: 1em, first, image("photo.jpg", width: 100%, height: 32mm, fit: "contain"))
  } else { first }
  rest.join()
}

// The data sheet is one page. If it is too long, it is set wider and then scaled down.
#layout(page => {
  let fits(factor) = measure(block(width: page.width / factor, sheet)).height * factor <= page.height
  let factor = 1.0
  while factor > 0.2 and not fits(factor) { factor -= 0.02 }
  let whole = box(width: page.width / factor, height: page.height / factor, sheet)
  place(top + left, scale(factor * 100%, origin: top + left, reflow: true, whole))
})
#pagebreak()

#report.blocks.map(set-item).join()
#align(center, block(above: 2em, strong[End of the test report]))
