// Shows the progress of running jobs: in the header, and wherever a page has a line, a bar or a cover for one.
import { route } from "./server.js";
import { keepPace } from "./watching.js";

/**
 * Return whether the header's note is hidden, its tooltip, its text, and the percentage for a narrow header.
 * @param {RunningJob[]} jobs
 */
export function summariseJobs(jobs) {
  keepPace();
  if (!jobs.length) return [true, "", "", ""];
  const [{ name, text, percent }, ...others] = jobs;
  const words = `${name}${others.length ? ` (and ${others.length} more)` : ""}. ${text}`;
  return [
    false,
    `${words}. Click to see all jobs, or to cancel one.`,
    words,
    percent === null ? "" : `${Math.round(percent)}%`,
  ];
}

/**
 * @param {RunningJob[]} jobs
 * @param {Record<string, any>[]} texts The ids of the lines. Each holds the id of its collection, as do the others.
 * @param {Record<string, any>[]} bars
 * @param {Record<string, any>[]} covers
 */
export function showProgress(jobs, texts, bars, covers) {
  for (const { collection, text, percent, cover } of jobs) {
    /** @type {(ids: Record<string, any>[], key: string, props: object) => void} */
    const show = (ids, key, props) => {
      for (const id of ids.filter((id) => id[key] === collection)) dash_clientside.set_props(id, props);
    };
    const { pathname, search } = route(`pictures/${collection}/cover`, { version: cover });
    show(texts, "job-text", { children: text });
    show(bars, "job-bar", { value: percent ?? 100, animated: percent === null });
    show(covers, "job-cover", { src: pathname + search });
  }
}
