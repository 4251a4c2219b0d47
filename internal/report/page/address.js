
// The view is all that the address holds after its "#". The page is drawn from it alone.
//   q, result, order    the table's search, filter and order
//   cause               only the tests with this cause
//   tier, suite, test   only this suite, or this test and its subtests
//   open                the cause or the row that was opened last
let view = {};

function readAddress() {
  view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

// writeAddress adds a step for the Back button if asked to, and otherwise amends the current step.
function writeAddress(newStep) {
  const filled = Object.entries(view).filter(([, value]) => value);
  const hash = new URLSearchParams(filled).toString().replaceAll('%2F', '/').replaceAll('%3A', ':');
  if (hash === location.hash.slice(1)) return;
  history[newStep ? 'pushState' : 'replaceState'](null, '', `#${hash}`);
}

// trackInAddress keeps the address on a <details> while it is the last one that the user opened.
function trackInAddress(details, id) {
  // A click comes only from the user, while "toggle" also follows the script's own changes.
  details.firstElementChild.addEventListener('click', () => {
    if (!details.open) {
      view.open = id;
    } else if (view.open === id) {
      delete view.open;
    }
    writeAddress(false);
  });
}
