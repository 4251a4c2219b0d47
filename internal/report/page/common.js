'use strict';
// The page's scripts are joined into one, in this order: common, address, table, chart and main.
// Text from tests only ever goes into text nodes.
const byId = id => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// outputBlock makes the same element as the template makes for a cause.
function outputBlock({ text, line }) {
  const block = element('pre', '', text || 'no output');
  block.tabIndex = 0;
  if (line) block.dataset.line = line;
  return block;
}

// scrollToFailure marks the failing line of each output in an element that has just been opened.
function scrollToFailure(opened) {
  for (const block of opened.querySelectorAll('pre[data-line]')) {
    const lines = block.textContent.split(/(?<=\n)/);
    const index = block.dataset.line - 1;
    const mark = element('mark', '', lines[index] ?? '');
    block.replaceChildren(lines.slice(0, index).join(''), mark, lines.slice(index + 1).join(''));
    block.scrollTop = mark.offsetTop - block.clientHeight / 3;
    delete block.dataset.line;
  }
}

async function copyCommand(button) {
  const command = button.previousElementSibling;
  let copied = true;
  try {
    await navigator.clipboard.writeText(command.textContent);
  } catch {
    // A page that is served over plain HTTP has no navigator.clipboard.
    getSelection().selectAllChildren(command);
    copied = document.execCommand('copy');
  }
  button.textContent = copied ? 'Copied' : 'Selected';
  setTimeout(() => { button.textContent = 'Copy'; }, 2000);
}
