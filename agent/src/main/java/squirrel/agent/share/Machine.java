package squirrel.agent.share;

import java.time.InstantSource;
import java.util.function.Supplier;
import squirrel.agent.cache.HttpCache;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.spread.Spread;

/** The parts of this agent that sharing works with, and that outlast any one group. */
record Machine(
    Supplier<Settings> settings,
    Supplier<Sites> sites,
    Store store,
    HttpCache cache,
    OriginClient origin,
    InstantSource clock,
    Conduct conduct,
    Spools spools,
    Uploads uploads,
    Experience experience) {
  Spread spread() {
    return settings.get().spread();
  }

  VerifyMode mode() {
    return settings.get().verify().mode();
  }
}
