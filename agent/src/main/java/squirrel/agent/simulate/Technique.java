package squirrel.agent.simulate;

import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.base.Ascii;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import squirrel.protocol.spread.Spread;

/** A way of spreading load that can be switched on alone. */
public enum Technique {
  SHEDDING,
  MODULO,
  LOOKAROUND,
  ANYCAST,
  INVALIDATION,
  CHUNKING,
  MISS_AVOIDANCE,
  PRELOAD;

  /** The settings in which just these are on, with the rates and sizes of {@code tuning}. */
  public static Spread only(Set<Technique> on, Spread tuning) {
    return new Spread(
        on.contains(SHEDDING),
        tuning.shedRate(),
        on.contains(MODULO) ? tuning.moduloRadius() : 0,
        on.contains(LOOKAROUND) ? tuning.lookaround() : 0,
        on.contains(ANYCAST),
        on.contains(INVALIDATION),
        on.contains(CHUNKING),
        on.contains(MISS_AVOIDANCE),
        on.contains(PRELOAD),
        tuning.preloadBudget());
  }

  /** Those that these settings have on. */
  public static List<Technique> in(Spread spread) {
    return Arrays.stream(values()).filter(technique -> technique.isOn(spread)).toList();
  }

  private boolean isOn(Spread spread) {
    return switch (this) {
      case SHEDDING -> spread.shedding();
      case MODULO -> spread.moduloRadius() > 0;
      case LOOKAROUND -> spread.lookaround() > 0;
      case ANYCAST -> spread.anycast();
      case INVALIDATION -> spread.invalidation();
      case CHUNKING -> spread.chunking();
      case MISS_AVOIDANCE -> spread.missAvoidance();
      case PRELOAD -> spread.preload();
    };
  }

  @JsonValue
  @Override
  public String toString() {
    return Ascii.toLowerCase(name()).replace('_', '-');
  }
}
