// What only maps need: a height that suits their shape, and as many names as fit at each zoom.

function span(range) {
  return range[1] - range[0];
}

function mapHeight(plot, { xaxis, yaxis }) {
  const fitting = (plot.clientWidth * span(yaxis.range)) / span(xaxis.range);
  return Math.round(Math.max(340, Math.min(fitting, Math.max(480, innerHeight - 170), 860)));
}

function keepNamesApart(plot) {
  const index = plot.data.findIndex((trace) => trace.meta?.least_scale);
  const { names, least_scale } = plot.data[index].meta;
  const update = () => {
    const scale = plot.clientWidth / span(plot.layout.xaxis.range);
    const text = names.map((name, at) => (least_scale[at] <= scale ? name : ""));
    if (text.some((name, at) => name !== plot.data[index].text[at])) {
      return Plotly.restyle(plot, { text: [text] }, [index]);
    }
  };
  plot.on("plotly_relayout", update);
  return update();
}
