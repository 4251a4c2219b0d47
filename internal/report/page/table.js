
const verdicts = new Map([
  ['fail', { word: 'FAIL', filter: 'Failed', tone: 'bad', rank: 0 }],
  ['not_run', { word: 'NOT RUN', filter: 'Not run', tone: 'bad', rank: 2 }],
  ['flaky', { word: 'FLAKY', filter: 'Flaky', tone: 'warn', rank: 1 }],
  ['quarantined', { word: 'QUAR.', filter: 'Quarantined', tone: 'warn', rank: 2.5 }],
  ['skip', { word: 'SKIP', filter: 'Skipped', tone: 'faint', rank: 3 }],
  ['pass', { word: 'PASS', filter: 'Passed', tone: 'good', rank: 4 }],
]);

const tests = JSON.parse(byId('data').textContent).flatMap(suite => {
  const repeats = new Map();
  return suite.rows.map(([name, verdict, ms, detail]) => {
    // Under -count, several rows have one name.
    const repeat = (repeats.get(name) ?? 0) + 1;
    repeats.set(name, repeat);
    return { suite, name, repeat, verdict: verdicts.get(verdict) ?? verdicts.get('fail'), ms, detail };
  });
});

const idOf = ({ suite, name, repeat }) => `${suite.tier}:${suite.name}:${name}${repeat > 1 ? `:${repeat}` : ''}`;

const orders = new Map([
  ['worst', (a, b) => a.verdict.rank - b.verdict.rank],
  ['slowest', (a, b) => b.ms - a.ms],
  ['listed', () => 0],
]);

// Only a page of rows is added at a time, which keeps a large run quick.
const pageSize = 50;
let matching = [];

function searchText(test) {
  const { reason, location, output, attempts = [] } = test.detail ?? {};
  const outputs = [output, ...attempts].map(each => each?.text);
  test.text ??= [test.suite.tier, test.suite.name, test.name, reason, location, ...outputs].join('\n').toLowerCase();
  return test.text;
}

function duration(ms) {
  const seconds = Math.round(ms / 1000);
  if (seconds >= 100) return `${Math.floor(seconds / 60)}m${seconds % 60}s`;
  return `${(ms / 1000).toFixed(ms < 10000 ? 2 : 1)}s`;
}

function detailOf({ reason, location, output, rerun, attempts = [], notes = [] }) {
  const parts = attempts.flatMap((attempt, i) =>
    [element('p', 'faint', `Attempt ${i + 1} failed`), outputBlock(attempt)]);
  if (attempts.length && output) parts.push(element('p', 'faint', `Attempt ${attempts.length + 1}`));
  if (reason && !output?.text.includes(reason)) parts.push(element('p', '', reason));
  if (output) parts.push(outputBlock(output));
  if (location) parts.push(element('p', '', 'At ', element('code', '', location)));
  if (rerun) {
    parts.push(element('p', '', 'Rerun ', element('code', 'command', rerun), ' ', element('button', 'copy', 'Copy')));
  }
  for (const { text, command } of notes) {
    const copyable = command ? [': ', element('code', 'command', command), ' ', element('button', 'copy', 'Copy')] : [];
    parts.push(element('p', '', text, ...copyable));
  }
  return element('div', 'detail', ...parts);
}

function rowOf(test) {
  const { suite, name, verdict, ms, detail = {} } = test;
  const retried = detail.attempts ? `${detail.attempts.length + 1} attempts` : '';
  const cells = [
    element('span', `word ${verdict.tone}`, verdict.word),
    element('span', 'name', name),
    element('span', 'suite faint', suite.name),
    element('span', 'reason faint', [retried, detail.reason].filter(Boolean).join(': ')),
    element('span', 'number', duration(ms)),
  ];
  cells[2].title = `${suite.tier}: ${suite.name}`;
  if (suite.cached) cells[4].prepend(element('span', 'cached', 'cached'), ' ');
  if (!Object.keys(detail).length) return element('div', 'row', ...cells);
  const row = element('details', '', element('summary', 'row', ...cells));
  trackInAddress(row, idOf(test));
  row.addEventListener('toggle', () => {
    row.append(detailOf(detail));
    scrollToFailure(row);
  }, { once: true });
  return row;
}

function showMore() {
  const rows = byId('rows');
  rows.append(...matching.slice(rows.childElementCount, rows.childElementCount + pageSize).map(rowOf));
  const shown = `${rows.childElementCount} of ${matching.length.toLocaleString('en')} shown`;
  byId('shown').textContent = matching.length ? shown : 'No test matches.';
  byId('more').hidden = rows.childElementCount === matching.length;
}

function isInScope({ suite, name, detail }) {
  if (view.cause && String(detail?.cause) !== view.cause) return false;
  if (view.tier && suite.tier !== view.tier) return false;
  if (view.suite && suite.name !== view.suite) return false;
  return !view.test || name === view.test || (name.startsWith(`${view.test}/`) && !suite.flat);
}

function describeScope() {
  if (!view.cause) return [view.tier, view.suite, view.test].filter(Boolean).join(' ');
  return byId(`cause-${view.cause}`)?.querySelector('.headline').textContent ?? `cause ${view.cause}`;
}

// drawTable makes the controls and the rows agree with the view. It returns the open row, if there is one.
function drawTable() {
  const order = orders.has(view.order) ? view.order : 'worst';
  const wanted = verdicts.get(view.result);
  const words = (view.q ?? '').toLowerCase().split(/\s+/).filter(Boolean);
  const inScope = tests.filter(isInScope);
  const found = inScope.filter(test => words.every(word => searchText(test).includes(word)));
  matching = found.filter(test => !wanted || test.verdict === wanted).sort(orders.get(order));

  byId('search').value = view.q ?? '';
  byId('order').value = order;
  for (const button of byId('filters').children) {
    const verdict = verdicts.get(button.value);
    const count = found.filter(test => !verdict || test.verdict === verdict).length;
    button.textContent = `${verdict?.filter ?? 'All'} ${count.toLocaleString('en')}`;
    button.setAttribute('aria-pressed', verdict === wanted);
  }
  byId('scope-name').textContent = describeScope();
  byId('scope').hidden = !describeScope();

  const rows = byId('rows');
  const open = view.open ? matching.findIndex(test => idOf(test) === view.open) : -1;
  rows.replaceChildren();
  do showMore(); while (rows.childElementCount <= open);
  const row = rows.children[open];
  if (row) row.open = true;
  return row;
}

function changeView(changes, newStep) {
  Object.assign(view, changes, { open: '' });
  drawTable();
  writeAddress(newStep);
}

// showOnly narrows the table to a cause, a suite or a test, and goes to it.
function showOnly(scope) {
  view = { order: view.order, ...scope };
  if (view.test) {
    const test = tests.find(isInScope);
    view.open = test && idOf(test);
  }
  // The browser remembers where the page was scrolled to when the step is added.
  writeAddress(true);
  drawTable();
  byId('tests').scrollIntoView();
  byId('unscope').focus({ preventScroll: true });
}

function addFilter(value) {
  const button = element('button', '');
  button.value = value;
  button.addEventListener('click', () => changeView({ result: value }, true));
  byId('filters').append(button);
}

function setUpTable() {
  addFilter('');
  for (const [value, verdict] of verdicts) {
    if (tests.some(test => test.verdict === verdict)) addFilter(value);
  }
  // A whole search is one step for the Back button.
  byId('search').addEventListener('input', event => changeView({ q: event.target.value }, !view.q));
  byId('order').addEventListener('change', event => changeView({ order: event.target.value }, true));
  byId('more').addEventListener('click', showMore);
  byId('unscope').addEventListener('click', () => {
    changeView({ cause: '', tier: '', suite: '', test: '' }, true);
    byId('search').focus();
  });
  document.addEventListener('keydown', event => {
    if (event.key === '/' && event.target !== byId('search') && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      byId('search').focus();
    }
  });
}
