/** The keywords that say where an image's first two axes lie on the sky. */
export const WCS_KEYWORD =
  /^((CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA)[12]|(CD|PC)([12]_[12]|00[12]00[12])|PV[12]_\d+|(A|B|AP|BP)_(ORDER|\d+_\d+)|L(ON|AT)POLE|RADEC?SYS|EQUINOX|EPOCH)$/;
