// Draws each element that pages/components/charts/showing.py wrote. Building a Vega view takes far longer than giving
// it new data. So views are kept, and a chart takes over a spare one that has its specification.
const MOST_SPARE = 24;
const CONFIG = {
  font: "inherit",
  background: "transparent",
  view: { stroke: null },
  axis: { domain: false, ticks: false, labelSeparation: 4 },
};
const drawings = new Set();

// A column that is the same in every row comes as one value.
function rowsOf(text) {
  const [count, columns] = JSON.parse(text);
  const entries = Object.entries(columns);
  return Array.from({ length: count }, (_, index) => {
    const row = {};
    for (const [name, values] of entries) row[name] = Array.isArray(values) ? values[index] : values;
    return row;
  });
}

class Drawing {
  element = document.createElement("div");
  datasets = {};
  done = Promise.resolve();

  constructor(spec) {
    this.spec = spec;
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  draw(chart) {
    this.done = this.done.then(() => this.update(chart ?? this.element.parentElement)).catch(reportError);
  }

  async update(chart) {
    if (!chart || (this.view && !chart.clientWidth)) return;
    const padding = JSON.parse(chart.dataset.padding);
    const width = Math.max(chart.clientWidth - padding.left - padding.right, 1);
    const height = parseFloat(chart.style.height) - padding.top - padding.bottom;
    const changed = {};
    for (const { dataset } of chart.querySelectorAll("[data-rows]")) {
      if (this.datasets[dataset.mark] !== dataset.rows) changed[dataset.mark] = rowsOf(dataset.rows);
      this.datasets[dataset.mark] = dataset.rows;
    }
    if (!this.view) {
      const spec = { ...JSON.parse(this.spec), datasets: changed, width, height, padding, autosize: "none" };
      const options = { actions: false, defaultStyle: false, renderer: "svg", hover: { hoverSet: "hover" }, config: CONFIG };
      this.view = (await vegaEmbed(this.element, spec, options)).view;
    } else {
      for (const [mark, rows] of Object.entries(changed)) this.view.data(mark, rows);
      if (this.padding !== chart.dataset.padding) this.view.padding(padding);
      await this.view.width(width).height(height).runAsync();
    }
    this.padding = chart.dataset.padding;
    this.element.setAttribute("aria-label", chart.dataset.title);
  }
}

function drawCharts() {
  if (!window.vegaEmbed) return;
  const spare = [...drawings].filter((each) => !each.element.isConnected).reverse();
  for (const chart of document.querySelectorAll(".chart:not([data-taken])")) {
    const alike = spare.filter((each) => each.spec === chart.dataset.spec && !each.element.isConnected);
    const drawing = alike.find((each) => each.title === chart.dataset.title) ?? alike[0] ?? new Drawing(chart.dataset.spec);
    drawing.title = chart.dataset.title;
    drawings.delete(drawing);
    drawings.add(drawing);
    chart.dataset.taken = "";
    chart.append(drawing.element);
    drawing.draw();
  }
  for (const old of spare.filter((each) => !each.element.isConnected).slice(MOST_SPARE)) {
    old.view?.finalize();
    drawings.delete(old);
  }
}

// A frame may need a view that the page does not have. Building it under the hand would hold up the drag.
function prepareViews(html) {
  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  for (const chart of window.vegaEmbed ? template.content.querySelectorAll(".chart") : []) {
    if ([...drawings].some((each) => each.spec === chart.dataset.spec)) continue;
    const drawing = new Drawing(chart.dataset.spec);
    drawings.add(drawing);
    drawing.draw(chart);
  }
}

function loadVega(url) {
  if (document.getElementById("vega")) return;
  const script = Object.assign(document.createElement("script"), { id: "vega", type: "module", src: url });
  script.onload = drawCharts;
  script.onerror = () => script.remove(); // The next page tries again.
  document.head.append(script);
}
