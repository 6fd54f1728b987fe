const PIECE = 1e6;
const PATIENCE = 60e3; // milliseconds for the kernel to take one piece

async function render({ model, el }) {
  const inbox = await inboxOf(model);
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true, accept: model.get("accept") });
  const button = Object.assign(document.createElement("button"), {
    className: "bt-download",
    textContent: model.get("description"),
    title: model.get("tooltip"),
    onclick: () => input.click(),
  });
  const status = Object.assign(document.createElement("span"), { className: "bt-status", role: "status" });
  el.append(button, input, status);

  const send = (message, piece) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error("The kernel does not answer; it may be busy.")), PATIENCE);
      inbox.on("msg:custom", function received() {
        clearTimeout(timer);
        inbox.off("msg:custom", received);
        resolve();
      });
      model.send(message, undefined, [piece]);
    });

  input.onchange = async () => {
    const [file] = input.files;
    const count = Math.max(Math.ceil(file.size / PIECE), 1);
    button.disabled = true;
    try {
      if (file.size > model.get("limit")) {
        throw new Error(`${file.name} is too large: the limit is ${model.get("limit") / 1e6} MB.`);
      }
      for (let index = 0; index < count; index++) {
        status.textContent = `Sending ${file.name}: ${Math.round((100 * index) / count)}%`;
        const piece = await file.slice(index * PIECE, (index + 1) * PIECE).arrayBuffer();
        await send({ name: file.name, index, last: index === count - 1 }, piece);
      }
      status.textContent = ""; // the panel names the file for as long as it is in use
    } catch (error) {
      status.textContent = error.message;
    }
    button.disabled = false;
    input.value = "";
  };
}

export default { render };
