// A Playwright reporter that writes what the JSON reporter leaves out: which specs belong together.
const fs = require('fs');

const lineage = node => (node ? [...lineage(node.parent), node] : []);
// The first two levels are the root and the project.
const key = node => JSON.stringify(lineage(node).slice(2).map(level => level.title));
const fileOf = test => lineage(test)[2];
const projectOf = test => test.parent.project();

// The mode is not public API. Should it go, every file counts as one serial group.
const modeOf = suite => suite._parallelMode ?? 'serial';
const outermost = (test, ...modes) => lineage(test.parent).slice(2).find(suite => modes.includes(modeOf(suite)));

// Playwright's own shards divide a file only in parallel mode.
function shardGroup(test) {
  const parallel = lineage(test.parent).some(suite => modeOf(suite) === 'parallel');
  return parallel ? outermost(test, 'serial', 'default') ?? test : fileOf(test);
}

module.exports = class {
  printsToStdio() {
    return false;
  }

  onBegin(config, root) {
    const tests = root.allTests();
    const supportOf = (name, found = new Set()) => {
      const project = config.projects.find(candidate => candidate.name === name);
      for (const other of [...(project?.dependencies ?? []), project?.teardown]) {
        if (other && !found.has(other)) supportOf(other, found.add(other));
      }
      return found;
    };
    const support = new Map(root.suites.map(suite => [suite.project().name, supportOf(suite.project().name)]));
    const isSupport = name => [...support.values()].some(names => names.has(name));

    // A spec stays in one shard for all projects, since filters cannot pair specs with projects.
    const widest = new Map();
    for (const test of tests) {
      const group = key(shardGroup(test));
      if (!widest.has(key(test)) || group.length < widest.get(key(test)).length) widest.set(key(test), group);
    }
    // Set-up and teardown projects run in every shard, and are reported with the first spec that needs them.
    const firstDependent = new Map();
    for (const test of tests.filter(candidate => !isSupport(projectOf(candidate).name))) {
      for (const name of support.get(projectOf(test).name)) {
        if (!firstDependent.has(name)) firstDependent.set(name, test);
      }
    }

    fs.writeFileSync(process.env.PLAYWRIGHT_GROUPS_FILE, JSON.stringify({
      focused: tests.some(test => lineage(test).some(level => level._only)),
      tests: tests.map(test => ({
        project: projectOf(test).name,
        titles: JSON.parse(key(test)),
        serial: key(outermost(test, 'serial') ?? test),
        shard: widest.get(key(firstDependent.get(projectOf(test).name) ?? test)),
      })),
    }));
  }
};
