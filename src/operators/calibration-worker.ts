import { runCalibration } from '../screening/calibration/run-calibration.js';

export default runCalibration;
