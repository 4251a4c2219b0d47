
function neighbour(bar, key) {
  const beside = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!beside) {
    return {
      ArrowLeft: bar.previousElementSibling,
      ArrowRight: bar.nextElementSibling,
      Home: bar.parentElement.firstElementChild,
      End: bar.parentElement.lastElementChild,
    }[key];
  }
  const lanes = [...document.querySelectorAll('.lane')];
  const lane = lanes[lanes.indexOf(bar.closest('.lane')) + beside];
  const distance = other => Math.abs(other.offsetLeft - bar.offsetLeft);
  return [...lane?.querySelectorAll('.bar') ?? []].sort((a, b) => distance(a) - distance(b))[0];
}

function tickLabel(ms) {
  if (ms < 120000) return `${ms / 1000}s`;
  const rest = ms % 60000;
  return `${(ms - rest) / 60000}m${rest ? `${rest / 1000}s` : ''}`;
}

// drawAxis replaces the template's ticks with as many as the chart's present width has room for.
function drawAxis(axis) {
  const pixelsPerTick = 64;
  const pixelsPerLabel = 36;
  const whole = Number(axis.dataset.ms);
  const msPerPixel = whole / axis.offsetWidth;
  const shortest = pixelsPerTick * msPerPixel;
  const hours = Math.ceil(shortest / 3600000) * 3600000;
  const step = axis.dataset.steps.split(' ').map(Number).find(ms => ms >= shortest) ?? hours;
  byId('chart').style.setProperty('--tick', `${100 * step / whole}%`);
  axis.replaceChildren();
  for (let ms = 0; ms < whole - pixelsPerLabel * msPerPixel; ms += step) {
    const tick = element('span', '', tickLabel(ms));
    tick.style.left = `${100 * ms / whole}%`;
    axis.append(tick);
  }
}

function setUpZoom(chart) {
  const frame = chart.parentElement;
  let zoom = 1;
  const zoomBy = factor => {
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / chart.offsetWidth;
    zoom = Math.min(64, Math.max(1, zoom * factor));
    chart.style.setProperty('--zoom', zoom);
    frame.scrollLeft = middle * chart.offsetWidth - frame.clientWidth / 2;
  };
  byId('zoom-in').addEventListener('click', () => zoomBy(2));
  byId('zoom-out').addEventListener('click', () => zoomBy(0.5));
  new ResizeObserver(() => drawAxis(byId('axis'))).observe(chart);
}

function setUpChart(chart) {
  // The chart is one stop for Tab, and the arrow keys move within it.
  let current = chart.querySelector('.bar');
  if (current) current.tabIndex = 0;
  const onBar = (type, handle) => chart.addEventListener(type, event => {
    const bar = event.target.closest('.bar');
    if (bar) handle(bar, event);
  });
  const describe = bar => { byId('pointed').textContent = bar.title; };
  // Unlike mouseover, this does not fire when the keyboard scrolls a bar under a resting pointer.
  onBar('mousemove', describe);
  onBar('focusin', bar => {
    current.tabIndex = -1;
    current = bar;
    current.tabIndex = 0;
    describe(bar);
    if (bar.matches(':focus-visible')) bar.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  });
  onBar('keydown', (bar, event) => {
    const next = neighbour(bar, event.key);
    if (next) event.preventDefault();
    next?.focus({ preventScroll: true });
  });
  onBar('click', bar => {
    if (bar.dataset.suite) showOnly(bar.dataset);
  });
  setUpZoom(chart);
}
