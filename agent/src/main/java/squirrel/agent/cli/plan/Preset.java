package squirrel.agent.cli.plan;

import com.google.common.base.Ascii;
import java.util.Optional;
import squirrel.agent.workload.Browsing;

/** The synthetic workloads. */
enum Preset {
  OFFICE,
  REDMOND,
  CAMBRIDGE,
  CORRELATED,
  FLASH_CROWD,
  /** The fluid model's assumptions. */
  MODEL;

  Optional<Browsing> browsing() {
    return switch (this) {
      case OFFICE -> Optional.of(Browsing.OFFICE);
      case REDMOND -> Optional.of(Browsing.REDMOND);
      case CAMBRIDGE -> Optional.of(Browsing.CAMBRIDGE);
      case CORRELATED -> Optional.of(Browsing.CORRELATED);
      case FLASH_CROWD, MODEL -> Optional.empty();
    };
  }

  @Override
  public String toString() {
    return Ascii.toLowerCase(name()).replace('_', '-');
  }
}
