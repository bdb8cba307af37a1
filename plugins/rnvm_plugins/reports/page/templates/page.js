const corridor = document.getElementById("corridor");
const plots = [...document.querySelectorAll(".plot")];

function show(plot) {
  return draw(plot, FIGURES[plot.id === "diagram" ? corridor.value : plot.id]);
}

corridor?.addEventListener("change", () => show(document.getElementById("diagram")));

for (const button of document.querySelectorAll(".more-rows")) {
  button.onclick = () => {
    button.setAttribute("aria-expanded", button.closest("section").classList.toggle("expanded"));
    [button.textContent, button.dataset.other] = [button.dataset.other, button.textContent];
  };
}

function fit(width) {
  for (const plot of plots) {
    const wanted = width ?? plot.clientWidth;
    if (plot.data && wanted !== plot.layout.width) Plotly.relayout(plot, { width: wanted });
  }
}

// A page is printed before any resize is seen, so figures are set to the paper's width by hand.
const PAPER_WIDTH = 700;
addEventListener("beforeprint", () => fit(PAPER_WIDTH));
addEventListener("afterprint", () => fit());
addEventListener("resize", () => fit());

Promise.all(plots.map(show)).then(() => (document.body.dataset.ready = "true"));
