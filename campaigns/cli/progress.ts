import { SingleBar } from "cli-progress";

/** A progress bar on standard error. It shows nothing unless that is a terminal. */
export class Progress {
  private readonly bar = new SingleBar({
    format: "{bar} {percentage}%  {value}/{total} runs  {eta_formatted} left",
    barCompleteChar: "█",
    barIncompleteChar: "░",
    barsize: 30,
    stream: process.stderr,
    clearOnComplete: true,
    etaBuffer: 30,
    // Leaves the terminal's modes alone, so that there is nothing to put back after Ctrl-C.
    linewrap: true,
  });
  private showing = false;

  update(finished: number, total: number): void {
    if (this.showing) this.bar.update(finished);
    else this.bar.start(total, finished, { eta_formatted: "?" });
    this.showing = true;
  }

  /** Takes the bar off the screen, until the next update. */
  clear(): void {
    this.bar.stop();
    this.showing = false;
  }
}
