import type { ScreeningSettings } from '../../screening/settings.js';
import type { PipelineFile } from './schema.js';

export function screeningSettingsOf(
  file: Pick<PipelineFile, 'model' | 'decide'>,
): ScreeningSettings {
  return { ...file.decide, ...file.model };
}
