import { describe, expect, it } from 'vitest';
import { normalLogTail, normalTail } from '../../src/math/normal.js';
import { chiSquareLogTail, fLogTail } from '../../src/math/tails.js';
import {
  foldedZFromChiSquare,
  foldedZFromF,
  foldedZFromP,
  MAX_Z,
  pFromZ,
  zFromT,
  zFromUpperP,
} from '../../src/methods/statistics.js';
import { hasShared, sharedJson } from '../support/requirements.js';

function expectRelative(actual: number, expected: number, row: unknown, tolerance = 1e-9) {
  const error = Math.abs(actual - expected);
  expect(error, JSON.stringify(row)).toBeLessThanOrEqual(tolerance * Math.abs(expected) + 1e-320);
}

describe.runIf(hasShared())('conversions match R to 1e-9', () => {
  const rows = (key: string) =>
    sharedJson<Record<string, Record<string, number>[]>>('reference/tails.json')[key];

  it('p to z', () => {
    for (const row of rows('pToZ')) {
      expectRelative(zFromUpperP(row.p), row.zOneSided, row);
      expectRelative(foldedZFromP(row.p), row.zTwoSided, row);
    }
  });

  it('z to p', () => {
    for (const row of rows('zToP')) {
      expectRelative(normalTail(row.z), row.pUpper, row);
      expectRelative(normalLogTail(row.z), row.logPUpper, row);
    }
  });

  it('t to z', () => {
    for (const row of rows('tToZ')) {
      expectRelative(zFromT(row.t, row.df), row.z, row);
      expectRelative(zFromT(-row.t, row.df), -row.z, row);
    }
  });

  it('chi-square and F to p', () => {
    for (const row of rows('chiSquareToP')) {
      expectRelative(chiSquareLogTail(row.x, row.df), row.logP, row);
    }
    for (const row of rows('fToP'))
      expectRelative(fLogTail(row.f, row.df1, row.df2), row.logP, row);
  });
});

describe('extreme statistics', () => {
  it('give finite results', () => {
    expect(foldedZFromP(0)).toBeCloseTo(38.485, 2);
    expect(foldedZFromP(1)).toBe(0);
    expect(zFromUpperP(1)).toBeCloseTo(-8.21, 2);
    expect([pFromZ(1000, 'two-sided'), pFromZ(-1000, 'greater')]).toEqual([0, 1]);
    expect(zFromT(-Infinity, 3)).toBe(-MAX_Z);
    expect(foldedZFromChiSquare(Infinity, 2)).toBe(MAX_Z);
    expect([foldedZFromChiSquare(0, 2), foldedZFromF(0, 2, 5)]).toEqual([0, 0]);
  });

  it('reach the normal limit as the degrees of freedom grow', () => {
    for (const df of [1e7, 1e9, 1e300, Infinity]) expectRelative(zFromT(5, df), 5, df, 1e-6);
    expectRelative(foldedZFromChiSquare(1e6, 1), 1000, 'chi-square');
  });
});
