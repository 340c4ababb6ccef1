'use strict';

const run = JSON.parse(document.getElementById('data').textContent);
const byId = id => document.getElementById(id);

/** Strings among the children become text nodes, so no name is ever parsed as markup. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function link(id, text) {
  return make('a', {href: '#' + encodeURIComponent(id)}, text);
}

/** A cell is a string, an element or a list of those. */
function table({headings, numeric = [], rows}) {
  const line = (tag, cells) => make('tr', {}, ...cells.map(
    (cell, column) => make(tag, {className: numeric[column] ? 'numeric' : ''}, ...[cell].flat())));
  return make('table', {},
    make('thead', {}, line('th', headings)),
    make('tbody', {}, ...rows.map(cells => line('td', cells))));
}

/** Shows one of the page's fixed sections if it has rows, and returns them. */
function fill(id, data) {
  const element = table(data);
  byId(id).append(element);
  byId(id).hidden = data.rows.length === 0;
  return [...element.tBodies[0].rows];
}

function showMachine({machine, started, method, baseline, warning, legend}) {
  Object.assign(byId('warning'), {textContent: warning, hidden: warning === ''});
  const facts = {
    'Processor': `${machine.cores} cores of ${machine.cpu}`,
    'System': machine.os,
    'JDK': machine.jdk,
    'Fence mode': machine.fence,
  };
  for (const [name, value] of Object.entries(facts)) {
    byId('machine').append(make('div', {}, make('dt', {}, name), make('dd', {}, value)));
  }
  byId('method').append(`Started ${started}. ${method}. Fence mode: ${machine.fenceReason}. ${legend.join(' ')} ${baseline}`);
}

function showAdvice(advice) {
  const small = text => make('small', {}, text);
  fill('advice', {
    headings: ['Workload', 'Best strategy', 'Next best', 'Against the best peers', 'Better still, by a special API'],
    rows: advice.map(item => [
      [link('scenario-' + item.scenario, item.need), small(item.conditions)],
      [
        ...item.best.map(name => make('span', {className: 'choice'}, name)),
        small((item.best.length > 1 ? 'a tie, from ' : '') + item.figure),
      ],
      item.next, item.peer, item.special,
    ]),
  });
}

function showMappedFile(data) {
  for (const row of fill('mapped-file', data)) {
    [...row.cells].slice(-2).forEach(cell => cell.classList.add(cell.textContent === '0' ? 'good' : 'bad'));
  }
}

function showTargets(data) {
  for (const {lastChild: outcome} of fill('targets', data)) {
    outcome.classList.toggle('good', outcome.textContent.startsWith('met'));
    outcome.classList.toggle('bad', outcome.textContent.startsWith('missed'));
  }
}

function showPanel(section, scenario, panel) {
  section.append(make('h3', {className: panel.oversubscribed ? 'oversubscribed' : ''}, panel.label));
  if (panel.points.length > 0) {
    const figures = table(panel.table);
    panel.points.forEach((point, row) =>
      figures.tBodies[0].rows[row].style.setProperty('--role', `var(--${point.role.toLowerCase()})`));
    const chart = make('div', {className: 'scores'});
    section.append(make('div', {className: 'panel'}, figures, chart));
    charts.scores(chart, scenario, panel.points);
  }
  section.append(...panel.table.notes.map(note => make('p', {className: 'note'}, note)));
  const counted = panel.points.filter(point => 'peakGarbage' in point.metrics);
  if (counted.length > 1) {
    charts.garbage(section.appendChild(make('div', {className: 'garbage'})), scenario, counted);
  }
}

/** A study opens with its advice and its lines, and keeps its tables folded away. */
function showStudy(section, {advice, sweeps, panels, unit}) {
  const subjects = charts.looks(panels[0].points);
  const rowsOf = indices => ({subject}) => indices.map(index => panels[index].points.find(row => row.subject === subject));
  const glyphs = {circle: '\u25CF', rect: '\u25A0', triangle: '\u25B2', diamond: '\u25C6'};
  const key = shown => make('p', {className: 'key'},
    ...shown.map(look => make('span', {style: 'color:' + look.color}, glyphs[look.symbol] + ' ' + look.subject)));
  section.append(make('p', {className: 'verdict'}, advice), ...panels[0].table.notes.map(note => make('p', {className: 'note'}, note)));
  if (subjects.length === 0) {
    return;
  }

  const [thresholds, stalls] = ['threshold', 'stalled'].map(name => sweeps.find(sweep => sweep.axis === name));
  section.append(make('h3', {}, 'Throughput against peak garbage'),
    make('p', {}, `The top left is best. A line joins the thresholds ${thresholds.values.join(', ')}; a hollow mark has a stalled reader.`),
    key(subjects.filter(look => 'peakGarbage' in rowsOf([0])(look)[0].metrics)));
  charts.tradeOff(section.appendChild(make('div', {className: 'garbage'})), unit, subjects,
    rowsOf(thresholds.panels), rowsOf(stalls.panels.filter((_, index) => stalls.values[index] === 'true')));

  const figures = [[unit], ['p99 latency (ns)', 'latencyP99'], ['mean garbage', 'meanGarbage'], ['peak garbage', 'peakGarbage']];
  section.append(make('h3', {}, 'One condition at a time'),
    make('p', {}, `The others stay at ${panels[0].label}. Bands are 95% confidence intervals.`));
  for (const sweep of sweeps.filter(({values}) => values.length > 1)) {
    const cells = figures.map(() => make('div', {}));
    section.append(key(subjects), make('div', {className: 'sweep'}, ...cells));
    figures.forEach((figure, index) => charts.sweep(cells[index], sweep, subjects, rowsOf(sweep.panels), ...figure));
  }
  section.append(make('details', {}, make('summary', {}, 'All the figures'),
    ...panels.flatMap(panel => [make('h3', {}, panel.label), table(panel.table)])));
}

function showScenario(scenario) {
  const section = make('section', {id: 'scenario-' + scenario.name},
    make('h2', {}, scenario.title + ' ', make('code', {}, scenario.name === scenario.title ? '' : scenario.name)),
    make('p', {}, scenario.description));
  byId('scenarios').append(section);
  if (scenario.sweeps.length > 0) {
    showStudy(section, scenario);
  } else {
    scenario.panels.forEach(panel => showPanel(section, scenario, panel));
  }
}

showMachine(run);
showAdvice(run.advice);
showMappedFile(run.mappedFile);
run.scenarios.forEach(showScenario);
showTargets(run.targets);
for (const section of document.querySelectorAll('section:not([hidden]):not(#advice)')) {
  byId('contents').append(link(section.id, section.querySelector('h2').firstChild.textContent.trim()));
}
document.body.dataset.state = 'drawn';
