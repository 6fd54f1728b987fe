// The kernel draws the list of a data book's entries, and is told which of its headings, rows or buttons was clicked.
function render({ model, el }) {
  function clicked({ target }) {
    const asking = target.closest?.("[data-book]");
    if (asking && el.parentElement?.contains(asking)) model.send(JSON.parse(asking.dataset.book));
  }

  // The view is not in the page yet when it is rendered, so it listens to the whole document.
  document.addEventListener("click", clicked, true);
  return () => document.removeEventListener("click", clicked, true);
}

export default { render };
