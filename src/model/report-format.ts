export const REPORT_FORMATS = ['junit', 'tap', 'json', 'html', 'markdown'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];
export type ReportPaths = Partial<Record<ReportFormat, string>>;
