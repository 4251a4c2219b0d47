'use strict';
// Text from tests only ever goes into text nodes.
const byId = id => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const verdicts = new Map([
  ['fail', { word: 'FAIL', filter: 'Failed', tone: 'bad', rank: 0 }],
  ['not_run', { word: 'NOT RUN', filter: 'Not run', tone: 'bad', rank: 2 }],
  ['flaky', { word: 'FLAKY', filter: 'Flaky', tone: 'warn', rank: 1 }],
  ['skip', { word: 'SKIP', filter: 'Skipped', tone: 'faint', rank: 3 }],
  ['pass', { word: 'PASS', filter: 'Passed', tone: 'good', rank: 4 }],
]);

const tests = JSON.parse(byId('data').textContent).flatMap(suite =>
  suite.rows.map(([name, verdict, ms, detail]) => ({ suite, name, verdict: verdicts.get(verdict) ?? verdicts.get('fail'), ms, detail })));

const orders = {
  worst: (a, b) => a.verdict.rank - b.verdict.rank,
  slowest: (a, b) => b.ms - a.ms,
  listed: () => 0,
};

// Only a page of rows is ever added at once, which keeps a large run quick.
const pageSize = 50;
let ordered = [], matching = [], wanted = null;

function searchText(test) {
  const { reason = '', place = '', output = '', attempts = [] } = test.detail ?? {};
  return test.text ??= [test.suite.tier, test.suite.name, test.name, reason, place, output, ...attempts].join('\n').toLowerCase();
}

function duration(ms) {
  const seconds = Math.round(ms / 1000);
  return seconds < 100 ? `${(ms / 1000).toFixed(ms < 10000 ? 2 : 1)}s` : `${Math.floor(seconds / 60)}m${seconds % 60}s`;
}

function block(text) {
  const made = element('pre', '', text);
  made.tabIndex = 0;
  return made;
}

function detailOf({ reason, place, output, rerun, attempts = [] }) {
  const parts = attempts.flatMap((text, i) => [element('p', 'faint', `Attempt ${i + 1} failed`), block(text || 'no output')]);
  if (attempts.length && output) parts.push(element('p', 'faint', `Attempt ${attempts.length + 1}`));
  if (reason && !output?.includes(reason)) parts.push(element('p', '', reason));
  if (output) parts.push(block(output));
  if (place) parts.push(element('p', '', 'At ', element('code', '', place)));
  if (rerun) parts.push(element('p', '', 'Rerun ', element('code', 'command', rerun)));
  return element('div', 'detail', ...parts);
}

function rowOf({ suite, name, verdict, ms, detail = {} }) {
  const retried = detail.attempts ? `${detail.attempts.length + 1} attempts` : '';
  const cells = [
    element('span', `word ${verdict.tone}`, verdict.word),
    element('span', 'name', name),
    element('span', 'faint', suite.name + (suite.cached ? ' (cached)' : '')),
    element('span', 'faint', [retried, detail.reason].filter(Boolean).join(': ')),
    element('span', 'number', duration(ms)),
  ];
  cells[2].title = `${suite.tier}: ${suite.name}`;
  if (!Object.keys(detail).length) return element('div', 'row', ...cells);
  const row = element('details', '', element('summary', 'row', ...cells));
  row.addEventListener('toggle', () => row.append(detailOf(detail)), { once: true });
  return row;
}

function showMore() {
  const rows = byId('rows'), from = rows.childElementCount;
  rows.append(...matching.slice(from, from + pageSize).map(rowOf));
  byId('shown').textContent = matching.length ? `${rows.childElementCount} of ${matching.length.toLocaleString('en')} shown` : 'No test matches.';
  byId('more').hidden = rows.childElementCount === matching.length;
}

function filter() {
  const words = byId('search').value.toLowerCase().split(/\s+/).filter(Boolean);
  matching = ordered.filter(test => (!wanted || test.verdict === wanted) && words.every(word => searchText(test).includes(word)));
  byId('rows').replaceChildren();
  showMore();
}

function sort() {
  ordered = [...tests].sort(orders[byId('order').value]);
  filter();
}

function addFilter(label, verdict) {
  const count = verdict ? tests.filter(test => test.verdict === verdict).length : tests.length;
  if (verdict && !count) return;
  const button = element('button', '', `${label} ${count.toLocaleString('en')}`);
  button.setAttribute('aria-pressed', !verdict);
  button.addEventListener('click', () => {
    for (const other of byId('filters').children) other.setAttribute('aria-pressed', other === button);
    wanted = verdict;
    filter();
  });
  byId('filters').append(button);
}

function setUpTable() {
  addFilter('All', null);
  for (const verdict of verdicts.values()) addFilter(verdict.filter, verdict);
  byId('search').addEventListener('input', filter);
  byId('order').addEventListener('change', sort);
  byId('more').addEventListener('click', showMore);
  document.addEventListener('keydown', event => {
    if (event.key === '/' && event.target !== byId('search') && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      byId('search').focus();
    }
  });
  sort();
}

function neighbour(bar, key) {
  const lane = bar.closest('.lane');
  const beside = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!beside) {
    const track = bar.parentElement;
    return { ArrowLeft: bar.previousElementSibling, ArrowRight: bar.nextElementSibling, Home: track.firstElementChild, End: track.lastElementChild }[key];
  }
  const lanes = [...document.querySelectorAll('.lane')];
  const distance = other => Math.abs(other.offsetLeft - bar.offsetLeft);
  return [...lanes[lanes.indexOf(lane) + beside]?.querySelectorAll('.bar') ?? []].sort((a, b) => distance(a) - distance(b))[0];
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
  onBar('mouseover', describe);
  onBar('focusin', bar => {
    current.tabIndex = -1;
    (current = bar).tabIndex = 0;
    describe(bar);
  });
  onBar('keydown', (bar, event) => {
    const next = neighbour(bar, event.key);
    if (next) event.preventDefault();
    next?.focus();
  });
  onBar('click', bar => {
    if (!bar.matches('.job, .test')) return;
    byId('search').value = bar.value;
    byId('filters').firstElementChild.click();
    byId('search').focus();
    byId('tests').scrollIntoView();
  });
  let zoom = 1;
  const zoomBy = factor => {
    const view = chart.parentElement, middle = (view.scrollLeft + view.clientWidth / 2) / chart.offsetWidth;
    zoom = Math.min(64, Math.max(1, zoom * factor));
    chart.style.setProperty('--zoom', zoom);
    view.scrollLeft = middle * chart.offsetWidth - view.clientWidth / 2;
  };
  byId('zoom-in').addEventListener('click', () => zoomBy(2));
  byId('zoom-out').addEventListener('click', () => zoomBy(0.5));
}

setUpTable();
if (byId('chart')) setUpChart(byId('chart'));
for (const part of document.querySelectorAll('.scripted')) part.hidden = false;
