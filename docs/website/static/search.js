// Only the search page loads this. It adjusts Sphinx's search; search.py says why.
const HEADING_BONUS = 15;
const MOST_PHRASE_BONUS = 12;
const EXCERPT_CHARACTERS = 240;
const LEAD_CHARACTERS = 80;

const query = (new URLSearchParams(location.search).get("q") ?? "").trim();
const phrase = query.toLowerCase();

window.fetch = async (address) => new Response(PAGE_TEXTS[address.replace(/^\.\//, "")]);

// A heading that matches comes first, and then the pages that use the very phrase most often.
function score([page, _title, anchor, description, usualScore]) {
  if (description) return usualScore;
  if (anchor) return usualScore + HEADING_BONUS;
  const uses = PAGE_TEXTS[`${page}.html`].toLowerCase().split(phrase).length - 1;
  return usualScore + Math.min(uses, MOST_PHRASE_BONUS);
}

// The paragraph or the table's row that fits the query best, cut between words.
function excerpt(html, _words, anchor) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const part = page.getElementById(anchor.slice(1)) ?? page;
  const blocks = [...part.querySelectorAll("p, tr")].map((block) => block.textContent.trim());
  const summary = document.createElement("p");
  summary.className = "context";
  // The empty text matches any block, so the first one is the last resort.
  for (const sought of anchor ? [""] : [phrase, ...phrase.split(/\s+/), ""]) {
    const text = blocks.find((block) => block.toLowerCase().includes(sought));
    if (text === undefined) continue;
    const start = Math.max(text.toLowerCase().indexOf(sought) - LEAD_CHARACTERS, 0);
    const end = start + EXCERPT_CHARACTERS;
    let cut = text.slice(start, end);
    if (start > 0) cut = cut.replace(/^\S*/, "…");
    if (end < text.length) cut = cut.replace(/\S*$/, "…");
    summary.textContent = cut;
    break;
  }
  return summary;
}

document.addEventListener("DOMContentLoaded", () => {
  Scorer.score = score;
  Search.makeSearchSummary = excerpt;
  document.querySelector(".sidebar-search").value = query;
});
