import { crashRounds } from "../tests/store/crash.mjs";

const KILLS = 50;

export async function run() {
  const { finished, cut } = await crashRounds(KILLS, "bench");
  return [
    [
      ["Kills", "Finished before a kill, and a right hit after", "Cut by a kill, and right after"],
      [KILLS, finished, cut],
    ],
  ];
}
