// A long table shows one page at a time, as a browser takes seconds to lay out thousands of rows. All are printed.
"use strict";

const PAGE_ROWS = 500; // as in report.css
const turnTo = new Map(); // for a row, what shows its page

for (const frame of document.querySelectorAll(".scroll")) {
  const rows = [...frame.querySelectorAll("tbody > tr, .lanes > details")];
  if (rows.length > PAGE_ROWS) paginate(frame, rows);
}

function paginate(frame, rows) {
  const pages = Object.assign(document.createElement("select"), { className: "pages on-screen", ariaLabel: "Page of the table" });
  const turn = (page) => {
    rows.forEach((row, at) => row.classList.toggle("elsewhere", Math.floor(at / PAGE_ROWS) !== page));
    pages.selectedIndex = page;
  };
  for (let first = 0; first < rows.length; first += PAGE_ROWS) {
    const [from, to, all] = [first + 1, Math.min(first + PAGE_ROWS, rows.length), rows.length].map((it) => it.toLocaleString("en"));
    pages.add(new Option(`Rows ${from} to ${to} of ${all}`));
  }
  rows.forEach((row, at) => turnTo.set(row, () => turn(Math.floor(at / PAGE_ROWS))));
  pages.addEventListener("change", () => {
    turn(pages.selectedIndex);
    frame.scrollTop = 0;
  });
  turn(0);
  frame.classList.add("paged");
  frame.before(pages);
}

