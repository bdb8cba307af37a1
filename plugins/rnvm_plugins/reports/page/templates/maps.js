// What only maps need: a height that suits their shape, and as many names as fit at each zoom.

function span(range) {
  return range[1] - range[0];
}

function mapHeight(plot, { xaxis, yaxis }) {
  const fitting = (plot.clientWidth * span(yaxis.range)) / span(xaxis.range);
  return Math.round(Math.max(340, Math.min(fitting, Math.max(480, innerHeight - 170), 860)));
}

// On a small map, lines and dots of full size would run together.
function thinOut(data) {
  for (const { line, marker, meta, text } of data) {
    if (line) line.width *= 0.7;
    if (Array.isArray(marker?.size) && !meta?.names) marker.size = marker.size.map((size) => size * 0.65);
    else if (marker && text && !meta.names) marker.size = 16;
  }
}

function keepNamesApart(plot) {
  const index = plot.data.findIndex((trace) => trace.meta?.names);
  const update = () => {
    const [left, right] = plot.layout.xaxis.range;
    const scale = plot.layout.width / (right - left);
    const whole = ({ x, reach }) => (x - left) * scale >= reach[0] && (right - x) * scale >= reach[1];
    const shown = plot.data[index].meta.names.filter((name) => name.scale <= scale && whole(name));
    if (String(shown.map((name) => name.x)) === String(plot.data[index].x)) return;
    const column = (key) => [shown.map((name) => name[key])];
    const [x, y, text, textposition, size] = ["x", "y", "text", "side", "size"].map(column);
    return Plotly.restyle(plot, { x, y, text, textposition, "marker.size": size }, [index]);
  };
  plot.on("plotly_relayout", update);
  return update();
}
