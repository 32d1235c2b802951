package squirrel.agent.config;

import com.google.common.net.InetAddresses;
import com.google.common.primitives.Ints;
import java.math.BigInteger;
import java.net.InetAddress;

/** A range of IP addresses, such as {@code 10.0.0.0/8}. */
public record Cidr(InetAddress base, int prefixLength) {

  /**
   * Reads a range, or one address as the range of just itself. Never asks DNS.
   *
   * @throws SettingsException if it is neither
   */
  public static Cidr parse(String typed) {
    int slash = typed.indexOf('/');
    InetAddress base = Addresses.literal(slash < 0 ? typed : typed.substring(0, slash));
    int bits = base.getAddress().length * Byte.SIZE;
    Integer length = slash < 0 ? Integer.valueOf(bits) : Ints.tryParse(typed.substring(slash + 1));
    if (length == null || length < 0 || length > bits) {
      throw new SettingsException(
          SettingsException.quote(typed)
              + " needs a prefix length from 0 to "
              + bits
              + " after the slash");
    }
    return new Cidr(base, length);
  }

  public boolean contains(InetAddress address) {
    byte[] ours = base.getAddress();
    byte[] theirs = address.getAddress();
    int hostBits = ours.length * Byte.SIZE - prefixLength;
    return ours.length == theirs.length
        && new BigInteger(1, ours).xor(new BigInteger(1, theirs)).bitLength() <= hostBits;
  }

  @Override
  public String toString() {
    return InetAddresses.toAddrString(base) + "/" + prefixLength;
  }
}
