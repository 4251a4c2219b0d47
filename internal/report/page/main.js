
function setUpCauses() {
  for (const cause of document.querySelectorAll('.cause')) {
    trackInAddress(cause, cause.id);
    cause.addEventListener('toggle', () => cause.open && scrollToFailure(cause));
    cause.querySelector('.members')?.addEventListener('click', event => showOnly(event.target.dataset));
  }
}

// drawAddress shows what the address says, and returns the element that it is about, if any.
function drawAddress() {
  readAddress();
  const row = drawTable();
  const cause = view.open?.startsWith('cause-') ? byId(view.open) : null;
  for (let details = cause; details; details = details.parentElement.closest('details')) details.open = true;
  const narrowed = view.q || view.result || view.order || describeScope();
  return row ?? cause ?? (narrowed ? byId('tests') : null);
}

for (const part of document.querySelectorAll('.scripted')) part.hidden = false;
document.addEventListener('click', event => event.target.matches('.copy') && copyCommand(event.target));
setUpCauses();
setUpTable();
if (byId('chart')) setUpChart(byId('chart'));
window.addEventListener('popstate', () => drawAddress()?.scrollIntoView());
drawAddress()?.scrollIntoView();
