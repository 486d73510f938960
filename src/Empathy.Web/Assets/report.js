function applyFilters(query) {
  location.hash = `#/?${query}`;
}

const overview = { title: document.title, nodes: [...main.childNodes], headline: find('h1').textContent, scroll: 0,
  whole: { ...find('#impact').dataset }, range: find('#range').textContent };
const searchForm = document.getElementById('search');
const rows = [...main.querySelectorAll('[data-facts]')].map(row => ({ row, ...JSON.parse(row.dataset.facts) }));
const marks = new Map([...main.querySelectorAll('.mark')].map(mark => [mark.dataset.id, mark]));
const packs = new Map([...document.querySelectorAll('template[data-pages]')].flatMap(pack => pack.dataset.pages.split(' ').map(link => [link, pack])));

async function unpack(link) {
  const bytes = Uint8Array.from(atob(packs.get(link).content.textContent), character => character.charCodeAt(0));
  return (await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json())[link];
}

// An IP address as a string of bits that starts with its family, or null.
function bitsOf(text) {
  const binary = (parts, radix, width) => parts.map(part => parseInt(part, radix).toString(2).padStart(width, '0')).join('');
  if (/^(\d{1,3}\.){3}\d{1,3}$/.test(text)) return text.split('.').every(part => part < 256) ? `4${binary(text.split('.'), 10, 8)}` : null;
  if (!/^[\da-f:.]+$/.test(text) || !URL.canParse(`http://[${text}]`)) return null;
  const [head, tail = []] = new URL(`http://[${text}]`).hostname.slice(1, -1).split('::').map(half => half.split(':').filter(Boolean));
  return `6${binary([...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail], 16, 16)}`;
}

function nameTest(text) {
  const [, address, length] = text.match(/^(.*?)(?:\/(\d+))?$/);
  const bits = bitsOf(address);
  if (bits && !(length >= bits.length)) return name => bitsOf(name)?.startsWith(bits.slice(0, 1 + +(length ?? bits.length)));
  if (length === undefined && /\p{L}/u.test(text)) return name => name === text;
  throw new Error(`'${text}' is not an address, a prefix such as 192.0.2.0/24, an AS or a host name.`);
}

function searchTest(text) {
  const hosts = facts => [...facts.names, ...facts.destinations, ...facts.sources].map(host => host.toLowerCase());
  if (bitsOf(text) || /^(as\d+|[\da-f]*[.:][\da-f.:]*\/\d*)$/.test(text)) {
    const test = nameTest(text);
    return facts => hosts(facts).some(test);
  }
  const isPart = /^\d+$/.test(text) ? host => host === text : host => host.includes(text);
  return facts => hosts(facts).some(isPart) || facts.labels.some(label => label.toLowerCase().includes(text));
}

function timeOf(text) {
  if (!text) return undefined;
  const [, day, clock = '00:00', zone = 'Z'] = text.match(/^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+))? ?(?:UTC|(Z|[+-]\d\d:\d\d))?$/i) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  if (isNaN(time)) throw new Error(`'${text}' is not a time such as 2024-05-02 03:00.`);
  return time;
}

// Parses the filters of the URL. The rules must match the server's.
function readFilter(query) {
  const { kind, severity, source, destination, local, open, search, involving = '', minImpact = '0' } = Object.fromEntries([...query].filter(([, value]) => value));
  const [from, to] = [timeOf(query.get('from')), timeOf(query.get('to'))];
  const tests = involving.toLowerCase().split(/[\s,]+/).filter(Boolean).map(nameTest);
  const isDestination = destination && nameTest(destination.trim().toLowerCase());
  const isFound = search && searchTest(search.trim().toLowerCase());
  if (from > to) throw new Error('From is later than To.');
  if (!/^\d+$/.test(minImpact)) throw new Error(`'${minImpact}' is not a number of pairs.`);
  const allows = (list = 'all', value) => list.toLowerCase().split(',').some(word => ['all', value].includes(word.trim()));
  const keeps = facts => !(facts.end <= from) && !(facts.start > to) && facts.impact >= +minImpact
    && allows(kind, facts.kind) && allows(severity, facts.severity)
    && (!source || facts.sources.includes(source)) && (!local || local === String(facts.local))
    && (!open || open === String(facts.open)) && (!isDestination || facts.destinations.some(isDestination)) && (!isFound || isFound(facts))
    && (tests.length === 0 || tests.some(test => facts.names.some(test)));
  return { from, to, keeps, isSpecific: Boolean(search || involving || source || destination || local || severity) };
}

function zoom(from, to) {
  const chart = find('#impact');
  const x = time => `${100 * Math.min(1, Math.max(0, (time - from) / (to - from || 1)))}%`;
  Object.assign(chart.dataset, { from, to });
  for (const name of ['x', 'x1', 'x2']) {
    chart.querySelectorAll(`[data-${name}]`).forEach(element => element.setAttribute(name, x(element.dataset[name])));
  }

  const axis = chart.querySelector('.axis');
  const least = (to - from) / 8000;
  const step = 1000 * (axis.dataset.steps.split(' ').find(seconds => seconds >= least) ?? Math.ceil(least / 86400) * 86400);
  overview.tick ??= axis.firstElementChild;
  axis.replaceChildren();
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    const [line, label] = axis.appendChild(overview.tick.cloneNode(true)).children;
    const [, day, month, year, clock] = new Date(time).toUTCString().split(' ');
    ['x1', 'x2'].forEach(name => line.setAttribute(name, x(time)));
    label.setAttribute('x', x(time));
    label.textContent = step > 1e10 ? `${month} ${year}` : clock === '00:00:00' ? `${+day} ${month}` : clock.slice(0, step < 60000 ? 8 : 5);
  }
}

// Shows the rows of the kept incidents, and counts them as the server does.
function showRows(kept, isFiltered, isSpecific) {
  const ids = new Set(kept.map(({ row }) => row.dataset.id));
  for (const { row, undoes } of rows) {
    row.hidden = !ids.has(row.dataset.id) || undoes.some(id => ids.has(id));
    marks.get(row.dataset.id).toggleAttribute('hidden', !ids.has(row.dataset.id));
  }
  const count = (root, selector = 'li') => root.querySelectorAll(`${selector}[data-id]:not([hidden])`).length;
  for (const list of main.querySelectorAll('.incidents')) list.hidden = count(list) === 0;
  for (const fold of main.querySelectorAll('.folded')) {
    Object.assign(fold, { hidden: count(fold) === 0, open: isSpecific });
    fold.querySelector('summary b').textContent = count(fold);
  }
  const [open, earlier] = [count(find('#now')), count(find('#earlier'))];
  const matching = `${open || 'No'} open incident${open > 1 ? 's match' : ' matches'}`;
  find('h1').textContent = isFiltered ? matching : overview.headline;
  find('#open').hidden = isFiltered;
  find('#count').textContent = earlier;
}

// An invisible character, written as the pages write it.
function spell(character) {
  const code = character.codePointAt(0).toString(16);
  return code.length > 4 ? `\\U${code.padStart(8, '0')}` : `\\u${code.padStart(4, '0')}`;
}

function showOverview(query) {
  let filter = { keeps: () => false };
  let fault = '';
  try {
    filter = readFilter(query);
  } catch (error) {
    fault = error.message.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, spell);
  }

  for (const field of find('#filters').querySelectorAll('[name]')) field.value = query.get(field.name) ?? '';
  searchForm.search.value = query.get('search') ?? '';
  const kept = rows.filter(filter.keeps);
  showRows(kept, [...query.values()].some(Boolean), filter.isSpecific ?? false);
  const [from, to] = [filter.from ?? +overview.whole.from, filter.to ?? +overview.whole.to];
  zoom(Math.min(from, to), Math.max(from, to));
  Object.assign(find('#fault'), { textContent: fault, hidden: !fault });
  find('#range').textContent = (filter.from ?? filter.to) === undefined ? overview.range : `${utcText(from)} to ${utcText(to)} UTC`;
  find('#empty').hidden = kept.length > 0 || fault !== '';
  find('#all-time').hash = `#/?${new URLSearchParams([...query].filter(([name]) => name !== 'from' && name !== 'to'))}`;
}

async function route() {
  const link = location.hash;
  const wasOverview = find('#impact') !== null;
  if (wasOverview) overview.scroll = scrollY;
  if (packs.has(link)) {
    const [title, content] = await unpack(link);
    if (link !== location.hash) return;
    document.title = `${title} · Empathy`;
    main.innerHTML = content;
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
    revealSuspect();
    return;
  }

  if (!wasOverview) main.replaceChildren(...overview.nodes);
  document.title = overview.title;
  showOverview(new URLSearchParams(link.startsWith('#/?') ? link.slice(3) : ''));
  if (/^#\/\w/.test(link)) Object.assign(find('#fault'), { textContent: 'That page is not in this report.', hidden: false });
  if (!wasOverview) scrollTo(0, overview.scroll);
}

searchForm.addEventListener('submit', event => {
  event.preventDefault();
  const search = searchForm.search.value.trim();
  if (packs.has(`#/incidents/${search}`)) location.hash = `#/incidents/${search}`;
  else applyFilters(new URLSearchParams(search ? { search } : {}));
});
history.scrollRestoration = 'manual';
addEventListener('hashchange', route);
route();
