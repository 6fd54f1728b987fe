const KEPT_FOR = 60e3; // milliseconds that the browser is given to save a file

// This runs once for the widget, however many views it has, so that a file is saved once.
async function initialize({ model }) {
  const inbox = await inboxOf(model);
  inbox.on("msg:custom", ({ name, type }, buffers) => {
    const href = URL.createObjectURL(new Blob(buffers, { type }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR);
  });
}

export default { initialize, render() {} };
