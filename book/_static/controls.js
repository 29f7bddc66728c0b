// Sliders that need no kernel. lib/tiebook/page/controls.py writes the markup and the frames.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  // On a phone, book.css crops a two-column figure to its left half, and this twin to its right.
  for (const image of document.querySelectorAll(".tb-figure img[data-gutter]")) {
    const twin = image.cloneNode();
    twin.alt = "";
    twin.classList.add("tb-twin");
    image.after(twin);
    const { gutter, shape } = image.dataset;
    for (const [half, share] of [[image, gutter], [twin, 1 - gutter]]) {
      half.style.setProperty("--shape", share * shape);
      half.style.setProperty("--width", `${(100 * share) / Math.max(gutter, 1 - gutter)}%`);
    }
  }

  for (const figure of document.querySelectorAll(".tb-frames")) {
    const images = figure.querySelectorAll("img");
    const inputs = [...figure.querySelectorAll("input[type=range]")];
    const frames = JSON.parse(figure.querySelector("script").textContent).map(
      (frame) => frame ?? images[0].src,
    );
    const update = () => {
      let index = 0;
      for (const input of inputs) {
        const texts = JSON.parse(input.dataset.texts);
        input.setAttribute("aria-valuetext", texts[input.value]);
        input.nextElementSibling.textContent = texts[input.value];
        index = index * texts.length + input.valueAsNumber;
      }
      for (const image of images) image.src = frames[index];
    };
    figure.addEventListener("input", update);
    update();
  }
});
