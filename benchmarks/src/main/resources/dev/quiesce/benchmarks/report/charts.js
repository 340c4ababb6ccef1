'use strict';

/** The charts. Each takes an element that is already on the page. */
const charts = (() => {
  const styles = getComputedStyle(document.documentElement);
  const token = name => styles.getPropertyValue('--' + name).trim();
  const colour = point => token(point.role.toLowerCase());
  const compact = new Intl.NumberFormat('en', {notation: 'compact', maximumSignificantDigits: 3});

  /** Beyond this spread the short bars would vanish, so dots on a logarithmic axis replace them. */
  const WIDEST_LINEAR_SPREAD = 30;
  const AXIS_HEIGHT = 46;
  const UNITS_PER_SECOND = {ns: 1e9, us: 1e6, ms: 1e3, s: 1};

  function draw(element, option) {
    const chart = echarts.init(element, null, {renderer: 'svg'});
    chart.setOption({animation: false, textStyle: {fontFamily: getComputedStyle(document.body).fontFamily}, ...option});
    addEventListener('resize', () => chart.resize());
  }

  function axis(type, name, extra) {
    return {
      type, name, nameLocation: 'middle', nameGap: 26,
      nameTextStyle: {color: token('muted'), fontSize: 11},
      axisLabel: {color: token('muted'), fontSize: 11, formatter: value => compact.format(value)},
      axisLine: {show: false}, axisTick: {show: false},
      splitLine: {lineStyle: {color: token('rule')}},
      ...extra,
    };
  }

  /** Whole powers of ten around the values. */
  function decades(values) {
    const low = Math.floor(Math.log10(Math.min(...values)));
    return {min: 10 ** low, max: 10 ** Math.max(low + 1, Math.ceil(Math.log10(Math.max(...values))))};
  }

  function errorBars(points, least, most) {
    return {
      type: 'custom', z: 5, silent: true, encode: {x: [1, 2], y: 0},
      data: points.flatMap(({score}, row) => score.error === undefined ? []
        : [[row, Math.max(least, score.value - score.error), Math.min(most, score.value + score.error)]]),
      renderItem(params, api) {
        const [left, y] = api.coord([api.value(1), api.value(0)]);
        const [right] = api.coord([api.value(2), api.value(0)]);
        const line = (x1, y1, x2, y2) => ({type: 'line', shape: {x1, y1, x2, y2}, style: {stroke: token('ink')}});
        return {
          type: 'group',
          children: [line(left, y, right, y), line(left, y - 3, left, y + 3), line(right, y - 3, right, y + 3)],
        };
      },
    };
  }

  /** Dashed lines at the floor and the best peer, labelled at two heights so that they never collide. */
  function references(points) {
    const yardsticks = points.filter(point => point.family !== 'RETRYING');
    const line = (role, label, distance) => yardsticks.filter(point => point.role === role).slice(0, 1).map(point => ({
      xAxis: point.score.value,
      lineStyle: {color: colour(point), type: 'dashed'},
      label: {formatter: label, position: 'start', distance, color: colour(point), fontSize: 11},
    }));
    return {
      silent: true, symbol: 'none', precision: 6,
      data: [...line('FLOOR', 'floor', 18), ...line('PEER', 'best peer', 4)],
    };
  }

  /** Each mark is level with its row of the table beside it. */
  function scores(element, scenario, points) {
    const top = parseInt(token('heading-row'));
    element.style.height = top + points.length * parseInt(token('row')) + AXIS_HEIGHT + 'px';
    const values = points.map(point => point.score.value);
    const logarithmic = Math.max(...values) / Math.min(...values) > WIDEST_LINEAR_SPREAD;
    const range = logarithmic ? decades(values) : {min: 0};
    const name = `${scenario.unit}, ${scenario.higherIsBetter ? 'more' : 'less'} is better`;
    draw(element, {
      grid: {top, bottom: AXIS_HEIGHT, left: 28, right: 28},
      xAxis: logarithmic ? axis('log', name + ' (log scale)', range) : axis('value', name, range),
      yAxis: {
        type: 'category', inverse: true, data: points.map(point => point.subject),
        axisLabel: {show: false}, axisTick: {show: false}, axisLine: {show: false},
        splitLine: {show: logarithmic, lineStyle: {color: token('rule')}},
      },
      series: [
        {
          type: logarithmic ? 'scatter' : 'bar', symbolSize: 13, barWidth: 14, silent: true,
          data: points.map((point, row) => ({
            value: [point.score.value, row],
            itemStyle: {color: colour(point), opacity: 0.85, borderRadius: [0, 3, 3, 0]},
          })),
          markLine: references(points),
        },
        errorBars(points, range.min, range.max ?? 2 * Math.max(...values)),
      ],
    });
  }

  function perSecond(scenario, value) {
    const [numerator, denominator] = scenario.unit.split('/');
    return scenario.higherIsBetter ? value * UNITS_PER_SECOND[denominator] : UNITS_PER_SECOND[numerator] / value;
  }

  function garbage(element, scenario, points) {
    const positions = points.map(point => [Math.max(1, point.metrics.peakGarbage), perSecond(scenario, point.score.value)]);
    draw(element, {
      title: {
        text: 'Throughput against garbage', subtext: 'The top left is best. Both scales are logarithmic.', itemGap: 10,
        padding: [6, 0], textStyle: {fontSize: 13, color: token('ink')}, subtextStyle: {color: token('muted')},
      },
      grid: {top: 58, bottom: AXIS_HEIGHT, left: 66, right: 90},
      xAxis: axis('log', 'peak garbage (objects)', decades(positions.map(([x]) => x))),
      yAxis: axis('log', 'operations a second' + (scenario.higherIsBetter ? '' : ', each thread'),
        {nameGap: 50, ...decades(positions.map(([, y]) => y))}),
      series: [{
        type: 'scatter', symbolSize: 12, silent: true, clip: false,
        labelLayout: {moveOverlap: 'shiftY'},
        labelLine: {show: true, lineStyle: {color: token('floor'), width: 0.5}},
        data: points.map((point, index) => ({
          value: positions[index],
          itemStyle: {color: colour(point), opacity: 0.85},
          label: {show: true, position: 'right', distance: 10, color: colour(point), formatter: () => point.subject},
        })),
      }],
    });
  }

  /** Each subject keeps its colour and symbol through a study. The palette is safe for the colour-blind. */
  function looks(points) {
    const colours = ['#0072b2', '#009e73', '#cc79a7', '#56b4e9', '#7a5195', '#8c6d31'];
    const symbols = ['circle', 'rect', 'triangle', 'diamond'];
    return [...points].sort((one, other) => (one.role + one.subject).localeCompare(other.role + other.subject))
      .map((point, index) => ({
        subject: point.subject,
        color: point.role === 'OURS' ? colours[index % colours.length] : colour(point),
        symbol: symbols[index % symbols.length],
        dashed: point.role !== 'OURS',
      }));
  }

  function line({color, symbol, dashed}, data) {
    return {type: 'line', data, symbol, symbolSize: 8, color, silent: true, lineStyle: {type: dashed ? 'dashed' : 'solid'}};
  }

  /** The confidence intervals of a line's scores, as one shape. */
  function band({color}, scores) {
    const edge = sign => scores.flatMap((score, x) => score ? [[x, Math.max(0, score.value + sign * (score.error ?? 0))]] : []);
    const outline = [...edge(1), ...edge(-1).reverse()];
    return {
      type: 'custom', silent: true, data: outline,
      renderItem: (params, api) => params.dataIndex > 0 ? null
        : {type: 'polygon', shape: {points: outline.map(corner => api.coord(corner))}, style: {fill: color, opacity: 0.16}},
    };
  }

  /** Lines against one condition, of the score or else of a metric. `rows` gives a subject's row for each value. */
  function sweep(element, {axis: condition, values}, subjects, rows, name, metric) {
    const figure = row => row && (metric ? row.metrics[metric] : row.score.value);
    const lines = subjects.map(look => rows(look).map(figure).map(y => y === undefined ? null : Math.max(metric ? 1 : 0, y)));
    const known = lines.flat().filter(y => y !== null);
    const logarithmic = metric && Math.max(...known) / Math.min(...known) > WIDEST_LINEAR_SPREAD;
    draw(element, {
      grid: {top: 30, bottom: AXIS_HEIGHT, left: 44, right: 26},
      xAxis: axis('category', condition, {data: values, boundaryGap: false, axisLabel: {color: token('muted'), fontSize: 11, interval: 0}}),
      yAxis: axis(logarithmic ? 'log' : 'value', name + (logarithmic ? ', log' : ''), {
        nameLocation: 'end', nameGap: 14, nameTextStyle: {color: token('ink'), align: 'left', padding: [0, 0, 0, -40]},
        ...(logarithmic ? decades(known) : {min: 0}),
      }),
      series: subjects.flatMap((look, index) =>
        [line(look, lines[index]), ...(metric ? [] : [band(look, rows(look).map(row => row?.score))])]),
    });
  }

  /** Throughput against peak garbage: a line through each subject's thresholds, and a hollow mark for a stalled reader. */
  function tradeOff(element, unit, subjects, thresholds, stalled) {
    const positions = rows => rows.filter(row => row && 'peakGarbage' in row.metrics)
      .map(row => [Math.max(1, row.metrics.peakGarbage), row.score.value]);
    const series = subjects.flatMap(look => [
      line(look, positions(thresholds(look))),
      {...line(look, positions(stalled(look))), symbol: 'empty' + look.symbol[0].toUpperCase() + look.symbol.slice(1), symbolSize: 11},
    ]);
    draw(element, {
      grid: {top: 16, bottom: AXIS_HEIGHT, left: 56, right: 26},
      xAxis: axis('log', 'peak garbage (objects, log scale)', decades([10, ...series.flatMap(({data}) => data.map(([x]) => x))])),
      yAxis: axis('value', unit, {min: 0, nameGap: 36}),
      series,
    });
  }

  return {scores, garbage, looks, sweep, tradeOff};
})();
