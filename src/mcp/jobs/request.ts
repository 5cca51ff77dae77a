/** A call of `job` or `job_status` that is about one job. */
export interface JobRequest {
  action: "logs" | "wait" | "send" | "stop";
  id: string;
  cursor: number;
  grep?: string | undefined;
  max_lines: number;
  waitSeconds: number;
  input: string;
  target?: string | undefined;
}
