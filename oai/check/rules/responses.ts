import { error, note, warning } from './rule.js';

/** What any response can get wrong. */
export const RESPONSE_RULES = {
  unreachable: error(
    '3.1.2',
    'The server gave no complete answer',
    "Check the address, the network and the certificate, then the server's log.",
  ),
  'not-oai': error(
    '3.2',
    'The answer is not OAI-PMH',
    'Give the base URL of the endpoint, and make sure that no login page or bot filter stands before it.',
  ),
  'http-status': error(
    '3.1.2',
    'A request ended in an HTTP error',
    "Answer every request, a wrong one too, with an OAI-PMH document. The server's log should show the cause.",
  ),
  'too-large': error(
    '3.5',
    'A response is too large to read',
    'Split long lists into pages with resumption tokens.',
  ),
  unfinished: error(
    '3.1.2',
    'The check could not be finished',
    'Run it again later, or ask the administrator to let this client through.',
  ),
  unsteady: warning(
    '3.1.2',
    'A request failed, then worked when repeated',
    'Look for restarts or overload: a harvester that does not retry stops here.',
  ),
  moved: warning(
    '3.1.2',
    'The address redirects permanently',
    'Harvest and register the new address. The official validator refuses a 301.',
  ),
  'retry-after': warning(
    '3.1.2',
    'Retry-After is missing or hard to obey',
    'With 503 or 429, send Retry-After as a number of seconds, 3600 at most.',
  ),
  'error-status': warning(
    '3.1.2',
    'An OAI-PMH answer has an HTTP error status',
    'Send protocol errors with status 200: many harvesters do not read the body otherwise.',
  ),
  'content-type': error(
    '3.1.2',
    'The Content-Type is not text/xml',
    'Send every response as text/xml.',
  ),
  compression: error(
    '3.1.3',
    'A response is wrongly compressed',
    'Compress only in an encoding that Accept-Encoding names, and say which in Content-Encoding.',
  ),
  'post-fails': error(
    '3.1.1',
    'POST does not work as GET does',
    'Accept the arguments as an application/x-www-form-urlencoded body too.',
  ),
  'not-utf8': error(
    '3.2',
    'A response is not in UTF-8',
    'Convert all text to UTF-8, and declare no other encoding.',
  ),
  'not-well-formed': error(
    '3.2',
    'A response is not well-formed XML',
    'Escape text once, use no HTML entities and drop control characters. A strict harvester loses the whole page.',
  ),
  envelope: error(
    '3.2',
    'A response has the wrong structure',
    "Send responseDate, request, and then errors or the verb's element, with the children that OAI-PMH.xsd lays down.",
  ),
  'envelope-schema': error(
    '3.2',
    'The root does not name the OAI-PMH schema',
    'Pair the OAI-PMH namespace with http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd in xsi:schemaLocation.',
  ),
  'response-date': error(
    '3.3.2',
    'responseDate is not a UTC time in whole seconds',
    'Write it as YYYY-MM-DDThh:mm:ssZ: harvesters take their next from out of it.',
  ),
  clock: warning(
    '3.2',
    "responseDate is far from this computer's clock",
    'Check both clocks, and that local time is not labelled Z. A date that runs ahead makes harvesters miss changes.',
  ),
  'request-echo': error(
    '3.2',
    'The request element does not match the request',
    "Echo exactly the request's arguments, and none with badVerb or badArgument.",
  ),
  'wrong-error': error(
    '3.6',
    'A bad request did not get its error code',
    'Check the arguments before running the query, and answer with the code named here.',
  ),
  'request-refused': error(
    '3.6',
    'A valid request was refused',
    'Send an error only under the condition that its code stands for.',
  ),
  'schema-invalid': error(
    '3.2',
    'A response breaks its XML schema',
    "Mend the element named here, in the data or in the format's mapping.",
  ),
  'schema-missing': note(
    '3.4',
    'A part has no schema to be validated against',
    'Add the XSD of that namespace to the folder given as --schemas.',
  ),
};
