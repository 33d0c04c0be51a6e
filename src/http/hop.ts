export { lengthWarning } from './raw-request.ts';
